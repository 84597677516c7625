import fc from "fast-check";
import { expect, test } from "vitest";
import { git, gitInit } from "../../../../test/support/git.ts";
import { writeFiles } from "../../../../test/support/temp.ts";
import { compileWildcard } from "../index.ts";

test("patterns match the paths that they match in git", () => {
  const piece = fc.constantFrom(
    "a",
    "b",
    "/",
    "/",
    "*",
    "**",
    "?",
    "[ab]",
    "[!a]",
    "[a-c]",
    "[[:digit:]]",
    "[",
    "]",
    "\\*",
    "\u00e9",
    ".",
  );
  const patterns = fc
    .sample(fc.array(piece, { minLength: 1, maxLength: 5 }), 1500)
    .map((parts) => `*/${parts.join("")}`);
  const paths = ["a", "b", "ab", "a/b", "a/a/b", "b/.a", "1", "*", "]", "\u00e9", "a/\u00e9/b"].map(
    (path) => `top/${path}`,
  );
  const repository = gitInit();
  writeFiles(repository, {
    ".gitattributes": patterns.map((pattern, index) => `${pattern} p${index}\n`).join(""),
  });
  const matched = new Set(
    git(repository, ["-c", "core.quotePath=false", "check-attr", "--all", ...paths]).split("\n"),
  );
  expect(matched.size).toBeGreaterThan(300);
  for (const [index, pattern] of patterns.entries()) {
    if (pattern.endsWith("/")) continue;
    expect(paths.filter(compileWildcard(pattern, { pathname: true })), pattern).toEqual(
      paths.filter((path) => matched.has(`${path}: p${index}: set`)),
    );
  }
});

test("a hostile pattern is still decided", () => {
  expect(compileWildcard(`${"*a".repeat(200)}b`)("a".repeat(1000))).toBe(false);
});
