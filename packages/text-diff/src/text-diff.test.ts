import { decodeText } from "@packwire/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { git, gitInit, tryGit } from "../../../test/support/git.ts";
import { forAll } from "../../../test/support/properties.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";
import { formatCombinedHunks } from "./combined-hunks.ts";
import { formatHunks } from "./hunks.ts";
import { diffLines } from "./lines/diff.ts";
import { mergeText } from "./merge.ts";

// Few distinct lines, so that many diffs are equally short and the choice among them is tested.
const line = fc.constantFrom("a\n", "b\n", "c\n", "\n", "{\n", "}\n", "  x\n", "\ty\n", "f()\n", "z\r\n");
const text = fc
  .tuple(fc.array(line, { maxLength: 40, size: "max" }), fc.constantFrom("", "", "end"))
  .map(([lines, last]) => lines.join("") + last);
const edits = fc.array(fc.tuple(fc.nat(40), fc.nat(3), fc.array(line, { maxLength: 3 })), { maxLength: 4 });

function edited(original, changes) {
  const lines = original.split(/(?<=\n)/);
  for (const [at, removed, added] of changes) lines.splice(at, removed, ...added);
  return lines.join("");
}

test("the edits turn one text into the other", () =>
  forAll(
    text,
    text,
    fc.constantFrom("myers", "minimal", "patience", "histogram"),
    (before, after, algorithm) => {
      const [lines, wanted] = [before, after].map((content) => content.split(/(?<=\n)/));
      for (const { oldStart, oldEnd, newStart, newEnd } of diffLines(before, after, { algorithm }).reverse())
        lines.splice(oldStart, oldEnd - oldStart, ...wanted.slice(newStart, newEnd));
      expect(lines.join("")).toBe(after);
    },
  ));

test("hunks are git's", () => {
  const directory = tempDir();
  return forAll(
    text,
    edits,
    fc.constantFrom("myers", "minimal", "patience", "histogram"),
    fc.nat(3),
    (a, changes, algorithm, context) => {
      const b = edited(a, changes);
      writeFiles(directory, { a, b });
      const { stdout } = tryGit(directory, [
        "diff",
        "--no-index",
        `--diff-algorithm=${algorithm}`,
        `-U${context}`,
        "a",
        "b",
      ]);
      expect(formatHunks(a, b, { algorithm, context })).toBe(stdout.replace(/^.*?\n(?=@@)/s, ""));
    },
  );
});

test("a merge of texts is git's, conflicts and all", () => {
  const repository = gitInit();
  return forAll(text, edits, edits, fc.constantFrom("diff3", "zdiff3"), (base, first, second, style) => {
    const [ours, theirs] = [edited(base, first), edited(base, second)];
    writeFiles(repository, { base, ours, theirs });
    const { status, stdout } = tryGit(repository, [
      "merge-file",
      "-p",
      `--${style}`,
      "ours",
      "base",
      "theirs",
    ]);
    const labels = { base: "base", ours: "ours", theirs: "theirs" };
    const { content, conflicts } = mergeText(base, ours, theirs, { style, labels, algorithm: "myers" });
    expect([decodeText(content), conflicts]).toEqual([stdout, status]);
  });
});

test("bytes that are not UTF-8 come through a merge", () => {
  const bytes = (...numbers) => Uint8Array.from(numbers.flatMap((number) => [number, 0x0a]));
  expect(mergeText(bytes(0xe9, 1, 2, 3), bytes(0xff, 1, 2, 3), bytes(0xe9, 1, 2, 0x80))).toEqual({
    content: bytes(0xff, 1, 2, 0x80),
    conflicts: 0,
  });
});

test("combined hunks are git's", () => {
  const repository = gitInit();
  const commit = (content, ...parents) => {
    const blob = git(repository, ["hash-object", "-w", "--stdin"], { input: content });
    const tree = git(repository, ["mktree"], { input: `100644 blob ${blob}\tf\n` });
    return git(repository, ["commit-tree", "-m", "x", ...parents.flatMap((id) => ["-p", id]), tree]);
  };
  const [ours, theirs, result] = ["ours", "theirs", "both"].map((word) => `top()\n1\n2\n3\n4\n${word}\n5\n`);
  const { stdout } = tryGit(repository, ["show", "--cc", commit(result, commit(ours), commit(theirs))]);
  expect(formatCombinedHunks([ours, theirs], result)).toBe(stdout.slice(stdout.indexOf("@@@")));
  expect(formatCombinedHunks([ours, theirs], ours)).toBe("");
});
