import { GitError } from "@packwire/bytes";
import fc from "fast-check";
import { expect } from "vitest";

/** Checks `predicate(...values)` for generated values. It may be async. */
export function forAll(...args) {
  const predicate = args.pop();
  return fc.assert(fc.asyncProperty(...args, async (...values) => void (await predicate(...values))));
}

/** The value, or undefined for a `GitError`. Any other exception fails the test. */
export async function valueOrGitError(action) {
  try {
    return await action();
  } catch (error) {
    expect(error).toBeInstanceOf(GitError);
    return undefined;
  }
}

/** Asserts that an action, sync or async, fails with this code, and returns the error. */
export async function expectFailure(action, code, message = /./) {
  const error = await (async () => (typeof action === "function" ? action() : action))().then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(GitError);
  expect({ code: error.code, message: error.message }).toEqual({
    code,
    message: expect.stringMatching(message),
  });
  return error;
}

export async function toArray(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** Far quicker than `toEqual` on long arrays. */
export function expectBytes(actual, expected) {
  if (Buffer.compare(actual, expected) !== 0)
    expect(Buffer.from(actual).toString("hex")).toBe(Buffer.from(expected).toString("hex"));
}
