import { expect, test, vi } from "vitest";
import { GitError, isGitError } from "./error.ts";

test("an error from another copy of the package is recognised", async () => {
  vi.resetModules();
  const other = await import("./error.ts");
  expect(other.GitError).not.toBe(GitError);
  const error = new other.GitError("locked", "held");
  expect([isGitError(error), isGitError(error, "locked"), isGitError(error, "io")]).toEqual([
    true,
    true,
    false,
  ]);
  expect(error instanceof GitError).toBe(true);
});

test("nothing else is", () => {
  const namesake = Object.assign(new Error("x"), { name: "GitError", code: "io" });
  expect([namesake, undefined, null, "io", 1, {}].filter((value) => isGitError(value))).toEqual([]);
});

test("a subclass has only its own instances", () => {
  class Refusal extends GitError {}
  const [plain, refusal] = [new GitError("io", ""), new Refusal("io", "")];
  expect([plain instanceof Refusal, refusal instanceof Refusal, isGitError(refusal)]).toEqual([
    false,
    true,
    true,
  ]);
});
