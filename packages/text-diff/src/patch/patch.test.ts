import { readFileSync } from "node:fs";
import { decodeText, encodeText } from "@packwire/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { tryGit } from "../../../../test/support/git.ts";
import { expectFailure, forAll, valueOrGitError } from "../../../../test/support/properties.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";
import { diffHunks, formatHunks } from "../hunks.ts";
import { applyHunks } from "./apply.ts";
import { formatBinaryHunk } from "./binary-text.ts";
import { reversePatch } from "./file-patch.ts";
import { parsePatch } from "./parse.ts";

// Few distinct lines, so that a hunk often fits in several places.
const line = fc.constantFrom("a\n", "a\n", "b\n", "\n", "f()\n", "z\r\n", "\udce9\n", "-- x\n");
const lines = fc.array(line, { maxLength: 30, size: "max" });
const edits = fc.array(fc.tuple(fc.nat(30), fc.nat(2), fc.array(line, { maxLength: 3 })), {
  minLength: 1,
  maxLength: 3,
});
const ending = fc.constantFrom("", "", "end");
const edited = (original, changes) =>
  changes.reduce((text, [at, removed, added]) => text.toSpliced(at, removed, ...added), original).join("");
const HEADER = "--- a/f\n+++ b/f\n";

test("hunks as data are those that the text is read as, and they apply both ways", () =>
  forAll(lines, edits, ending, ending, fc.nat(3), (original, changes, oldEnd, newEnd, context) => {
    const [before, after] = [original.join("") + oldEnd, edited(original, changes) + newEnd];
    fc.pre(before !== after);
    const files = parsePatch(HEADER + formatHunks(before, after, { context }));
    expect(files[0].hunks).toEqual(diffHunks(before, after, { context }));
    const patched = (text, [{ hunks }]) => decodeText(applyHunks(text, hunks, { zeroContext: true }).content);
    expect([patched(before, files), patched(after, reversePatch(files))]).toEqual([after, before]);
  }));

test("a line has its kind, its numbers and its ending", () => {
  expect(diffHunks("top()\n1\n2\n", "top()\n1\nII", { context: 1 })).toEqual([
    {
      ...{ oldStart: 2, oldCount: 2, newStart: 2, newCount: 2, heading: "top()" },
      lines: [
        { kind: "context", text: "1", oldNumber: 2, newNumber: 2, noNewline: false },
        { kind: "deleted", text: "2", oldNumber: 3, noNewline: false },
        { kind: "added", text: "II", newNumber: 3, noNewline: true },
      ],
    },
  ]);
});

test("in a text that has moved on, hunks go where git puts them, or nowhere", () => {
  const directory = tempDir();
  const minContext = fc.constantFrom(undefined, 0, 1);
  return forAll(lines, edits, edits, fc.nat(3), minContext, (original, theirs, ours, context, minContext) => {
    const hunks = formatHunks(original.join(""), edited(original, theirs), { context });
    fc.pre(hunks !== "");
    const text = edited(original, ours);
    writeFiles(directory, { f: encodeText(text) });
    const flags = [
      context === 0 ? "--unidiff-zero" : [],
      minContext === undefined ? [] : `-C${minContext}`,
    ].flat();
    const { status } = tryGit(directory, ["apply", ...flags], { input: HEADER + hunks });
    const { content } = applyHunks(text, parsePatch(HEADER + hunks)[0].hunks, {
      minContext,
      zeroContext: context === 0,
    });
    expect(content && decodeText(content)).toBe(
      status === 0 ? decodeText(readFileSync(`${directory}/f`)) : undefined,
    );
  });
});

test("a hunk whose dropped context was the first line is looked for from the end, as by git", () => {
  const { content } = applyHunks("a\nb\nz\na\n", diffHunks("a\nb\na\n", "a\nb\n"), { minContext: 0 });
  expect(decodeText(content)).toBe("a\nb\nz\n");
});

const HUNK = "@@ -1 +1 @@\n-a\n+b\n";

test.each([
  [`--- f.orig\n+++ f\n${HUNK}`, {}, ["f", "f"]],
  [`--- a/f\n+++ b/f.new\n${HUNK}`, {}, ["f", "f"]],
  [`--- a/x y  2020-01-01 10:00:00 +0100\n+++ b/x y  2020-01-01 10:00:00 +0100\n${HUNK}`, {}, ["x y", "x y"]],
  ["--- a/f\t1969-12-31 16:00:00.000 -0800\n+++ b/f\n@@ -0,0 +1 @@\n+b\n", {}, [undefined, "f"]],
  [`--- a/b/f\n+++ a/b/f\n${HUNK}`, { strip: 2, directory: "r", currentDirectory: "d" }, ["d/r/f", "d/r/f"]],
  ["diff --git a/x b/y b/x b/y\nold mode 100644\nnew mode 100755\n", {}, ["x b/y", "x b/y"]],
  ['diff --git "a/\\351\\t" "b/\\351\\t"\ndeleted file mode 100644\n', {}, ["\udce9\t", undefined]],
  ['diff --git a/x "b/\\303\\251"\nrename from x\nrename to "\\303\\251"\n', {}, ["x", "é"]],
])("the paths of %j", (patch, options, paths) => {
  expect(parsePatch(patch, options).map(({ oldPath, newPath }) => [oldPath, newPath])).toEqual([paths]);
});

test.each([
  [HUNK, /line 1: a hunk has no header/],
  [`${HEADER}@@ -1,999999999999 +1 @@\n-a\n+b\n`, /line 6: the hunk has not the lines/],
  [`--- /dev/null\n+++ b/f\n${HUNK}`, /depends on old lines/],
  ["diff --git a/f b/f\nnew file mode 100644\nrename from g\n", /contradict/],
  ["diff --git a/f b/f\nnew file mode 100644\n--- /dev/null\n+++ b/g\n", /another file/],
  ["diff --git a/f b/f\nindex 1..2\nGIT binary patch\nliteral 1\nA~~~~~\n\n", /binary data/],
])("%j is corrupt", (patch, message) => expectFailure(() => parsePatch(patch), "invalid-argument", message));

test("binary data comes back, and damage gives a GitError or a patch", () =>
  forAll(
    fc.uint8Array({ maxLength: 150, size: "max" }),
    fc.nat(),
    fc.nat(9),
    fc.string(),
    async (deflated, at, cut, junk) => {
      const forward = { kind: "delta", size: 7, deflated };
      const patch = `diff --git a/g b/g\nindex 1..2 100644\nGIT binary patch\n${formatBinaryHunk(forward)}${HEADER}${HUNK}`;
      expect(parsePatch(patch)[0].binary).toEqual({ forward });
      const place = at % patch.length;
      await valueOrGitError(() => parsePatch(patch.slice(0, place) + junk + patch.slice(place + cut)));
    },
  ));

test("the limits", async () => {
  await expectFailure(() => parsePatch(HEADER + HUNK, { maxLines: 4 }), "limit-exceeded", /maxLines/);
  await expectFailure(() => diffHunks("a\n", "b\n", { maxLines: 1 }), "limit-exceeded", /maxLines/);
  const hunks = diffHunks("x\ny\n", "x\nz\n", { context: 0 });
  const search = () => applyHunks("a\n".repeat(100), hunks, { zeroContext: true, maxComparisons: 50 });
  await expectFailure(search, "limit-exceeded", /maxComparisons/);
});
