import { decodeText, encodeText, GitError } from "@packwire/bytes";
import { idLength } from "@packwire/oid";
import fc from "fast-check";
import { expect } from "vitest";

/** Checks `predicate(...values)` for generated values. It may be async. */
export function forAll(...args) {
  const predicate = args.pop();
  return fc.assert(fc.asyncProperty(...args, async (...values) => void (await predicate(...values))));
}

export const anyBytes = (maxLength = 200) => fc.uint8Array({ maxLength, size: "max" });

export const anyId = (hash) =>
  fc
    .uint8Array({ minLength: idLength(hash), maxLength: idLength(hash) })
    .map((bytes) => Buffer.from(bytes).toString("hex"));

/** Lossless text of any bytes but these, with plenty of ASCII and of valid UTF-8. */
export const anyText = (without = "", minLength = 0) =>
  fc
    .oneof(
      fc.string(),
      fc.string({ unit: "binary" }),
      anyBytes(20).map((bytes) => decodeText(bytes)),
    )
    .map((text) =>
      decodeText(encodeText([...text].filter((character) => !without.includes(character)).join(""))),
    )
    .filter((text) => text.length >= minLength);

export const anyRefName = fc
  .array(fc.constantFrom("a", "b", "a-b", "a.b", "a0", "\u00e9", "\udcff", "\uff5e", "\u{1f331}"), {
    minLength: 1,
    maxLength: 3,
  })
  .map((parts) => `refs/heads/${parts.join("/")}`);

export const anyIdentity = fc.record(
  {
    name: anyText("<>\n\0").map((name) => name.replace(/[ \t\r]+$/, "")),
    email: anyText("<>\n\0"),
    time: fc.maxSafeNat(),
    zone: fc.stringMatching(/^[+-]\d{4}$/),
  },
  { noNullPrototype: true },
);

/** `bytes` cut into chunks, from single bytes up. */
export const anyChunking = (bytes) =>
  fc
    .array(fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: bytes.length + 1 })), {
      minLength: 1,
    })
    .map((sizes) => {
      const chunks = [];
      for (let start = 0; start < bytes.length; start += chunks.at(-1).length) {
        chunks.push(bytes.slice(start, start + sizes[chunks.length % sizes.length]));
      }
      return chunks;
    });

/** `bytes` with a few changed, inserted or removed, or cut short. */
export const anyDamage = (bytes) =>
  fc
    .array(
      fc.tuple(
        fc.constantFrom("set", "set", "flip", "insert", "remove", "cut"),
        fc.noBias(fc.nat(bytes.length)),
        fc.nat(255),
      ),
      { minLength: 1, maxLength: 3 },
    )
    .map((edits) => {
      const damaged = [...bytes];
      for (const [edit, position, value] of edits) {
        const at = position % (damaged.length || 1);
        if (edit === "set") damaged[at] = value;
        else if (edit === "flip") damaged[at] ^= 1 << (value % 8);
        else if (edit === "insert") damaged.splice(at, 0, value);
        else damaged.splice(at, edit === "cut" ? damaged.length : 1);
      }
      return Uint8Array.from(damaged);
    });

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
