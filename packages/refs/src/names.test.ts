import { anyRefName, anyText } from "@packwire/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { copyOf, git, tryGit } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { forAll, valueOrGitError } from "../../../test/support/properties.ts";
import { formatRefspec, isValidRefName, mapRef, parseRefspec, shortenRefName } from "./index.ts";

test("names are valid when git says so", () =>
  forAll(
    fc.array(fc.constantFrom(..."aaab//.@{ ~*\\\x7f\u00e9", ".lock"), { minLength: 1, maxLength: 5 }),
    (parts) => {
      const name = parts.join("");
      expect(isValidRefName(name)).toBe(
        tryGit("/", ["check-ref-format", "--allow-onelevel", name]).status === 0,
      );
    },
  ));

test.each([true, false])("names are shortened as by git (strict: %s)", async (strict) => {
  const repository = copyOf(ordinaryHistory());
  const names = [
    "refs/heads/x",
    "refs/tags/x",
    "refs/heads/tags/x",
    "refs/remotes/o/y",
    "refs/heads/o/y",
    "refs/notes/z",
  ];
  git(repository, ["update-ref", "--stdin"], {
    input: names.map((name) => `create ${name} main\n`).join(""),
  });
  for (const name of names) {
    const expected = git(repository, [
      "-c",
      `core.warnAmbiguousRefs=${strict}`,
      "for-each-ref",
      "--format=%(refname:short)",
      name,
    ]);
    expect(await shortenRefName(name, (other) => names.includes(other), { strict })).toBe(expected);
  }
});

test("refspecs round-trip", () =>
  forAll(
    anyRefName,
    anyRefName,
    fc.constantFrom("", "/*"),
    fc.boolean(),
    (source, destination, star, force) => {
      const refspec = { source: source + star, destination: destination + star, force, negative: false };
      expect(parseRefspec(formatRefspec(refspec))).toEqual(refspec);
    },
  ));

test.each(["fetch", "push"])("a %s refspec is valid when git says so", (direction) =>
  forAll(
    fc.array(fc.constantFrom("a", "a", "refs/x/", "*", ":", ":", "+", "^", "~", "@"), {
      minLength: 1,
      maxLength: 4,
    }),
    async (parts) => {
      const text = parts.join("");
      const { status } = tryGit(ordinaryHistory(), [
        "-c",
        "remote.o.url=u",
        "-c",
        `remote.o.${direction}=${text}`,
        "remote",
      ]);
      expect((await valueOrGitError(() => parseRefspec(text, direction))) !== undefined).toBe(status === 0);
    },
  ),
);

test("any text is a refspec or an error", () =>
  forAll(anyText(), async (text) => {
    const refspec = await valueOrGitError(() => parseRefspec(text));
    if (refspec) expect(parseRefspec(formatRefspec(refspec))).toEqual(refspec);
  }));

test("globs map, and exclusions win", () => {
  const refspecs = ["+refs/heads/*:refs/r/*", "^refs/heads/no*", "v1:refs/one"].map((text) =>
    parseRefspec(text),
  );
  expect(
    ["refs/heads/a/$&", "refs/heads/not", "refs/tags/v1", "refs/tags/v2"].map((name) =>
      mapRef(refspecs, name),
    ),
  ).toEqual([
    [{ source: "refs/heads/a/$&", destination: "refs/r/a/$&", force: true }],
    [],
    [{ source: "refs/tags/v1", destination: "refs/one", force: false }],
    [],
  ]);
});
