import { readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { GitError } from "@packwire/bytes";
import { hashAlgorithms } from "@packwire/oid";
import { parsePatch } from "@packwire/text-diff";
import { apply } from "@packwire/worktree";
import { expect, test } from "vitest";
import { commitFiles, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { copyOf, git, gitBytes, gitInit, gitLines, tryGit } from "../../../../test/support/git.ts";
import { creation, numbered, patchHistory } from "../../../../test/support/patches.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { filesOf } from "../../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const applyIn = async (path, patch, options) =>
  apply((await opened(path)).store, [parsePatch(patch)], options);
const stateOf = (path) => [
  filesOf(path),
  git(path, ["ls-files", "--stage"]),
  git(path, ["diff-files", "--name-status"]),
];
const EDIT = "diff --git a/a b/a\n--- a/a\n+++ b/a\n@@ -1 +1 @@\n-1\n+2\n";

test.each(hashAlgorithms)(
  "files and the index end up as with git, one patch at a time or all at once (%s)",
  async (hash) => {
    const source = patchHistory(hash);
    const patches = gitLines(source, ["rev-list", "--reverse", "main"]).map((id) =>
      gitBytes(source, ["show", "--binary", "-C", "-C", id]),
    );
    for (const mode of ["index", "cached", undefined]) {
      const [theirs, ours, atOnce] = [gitInit(hash), gitInit(hash), gitInit(hash)];
      const options = mode ? { [mode]: true } : {};
      for (const input of patches) {
        git(theirs, ["apply", ...(mode ? [`--${mode}`] : [])], { input });
        expect((await applyIn(ours, input, options)).failures).toEqual([]);
      }
      await apply(
        (await opened(atOnce)).store,
        patches.map((patch) => parsePatch(patch)),
        options,
      );
      expect([stateOf(ours), stateOf(atOnce)]).toEqual([stateOf(theirs), stateOf(theirs)]);
    }
  },
);

test("a three-way conflict leaves git's markers and stages", async () => {
  const ours = workTreeWith({ a: numbered("a"), b: numbered("b") });
  commitFiles(ours, {
    a: numbered("a").replace("a 9", "theirs"),
    b: numbered("b").replace("b 9", "theirs"),
    c: "theirs\n",
  });
  const input = gitBytes(ours, ["show"]);
  commitFiles(ours, {
    a: numbered("a").replace("a 9", "ours"),
    b: numbered("b").replace("b 7", "ours"),
    c: "ours\n",
  });
  const theirs = copyOf(ours);
  git(theirs, ["update-index", "--refresh"]);
  tryGit(theirs, ["apply", "--3way"], { input });
  expect(await applyIn(ours, input, { threeWay: true })).toEqual({ failures: [], unmerged: ["a", "c"] });
  expect(stateOf(ours)).toEqual(stateOf(theirs));
});

test.each([
  ["an untracked file", { n: "mine\n" }, creation("n"), {}],
  ["an untracked file, with three-way", { n: "mine\n" }, creation("n"), { threeWay: true }],
  [
    "an ignored file in a directory",
    { "n/x": "mine\n", ".gitignore": "x\n" },
    creation("n"),
    { index: true },
  ],
  ["a file where a directory is to be", { n: "mine\n" }, creation("n/x"), {}],
  ["a change that is not staged", { a: "mine\n" }, "", { index: true }],
])("%s stops the whole patch", async (_, files, patch, options) => {
  const path = workTreeWith({ a: "1\n" });
  writeFiles(path, files);
  const before = stateOf(path);
  expect((await applyIn(path, creation("other") + EDIT + patch, options)).failures).toHaveLength(1);
  expect(stateOf(path)).toEqual(before);
});

test("nothing is written through a link that is not tracked", async () => {
  const [path, outside] = [workTreeWith({ "d/a": "1\n" }), tempDir({ a: "1\n" })];
  rmSync(`${path}/d`, { recursive: true });
  symlinkSync(outside, `${path}/d`);
  for (const patch of [creation("d/x"), EDIT.replaceAll("/a", "/d/a")])
    for (const index of [false, true]) await expectFailure(applyIn(path, patch, { index }), "unsafe-path");
  expect([readdirSync(outside), readFileSync(`${outside}/a`, "utf8")]).toEqual([["a"], "1\n"]);
});

test("if any move of a file fails, all are taken back", async () => {
  const path = workTreeWith({ a: "1\n", gone: "new\n" });
  const patch = parsePatch(`${EDIT}${creation("d/e/f")}--- a/gone\n+++ /dev/null\n@@ -1 +0,0 @@\n-new\n`);
  const { store } = await opened(path);
  const before = [filesOf(path), git(path, ["status", "--porcelain"]), readdirSync(path)];
  for (let failing = 1; failing <= 4; failing++) {
    let moves = 0;
    const rename = (from, to) =>
      ++moves === failing ? Promise.reject(new GitError("no-space", "full")) : store.fs.rename(from, to);
    await expectFailure(
      apply({ ...store, fs: { ...store.fs, rename } }, [patch], { index: true }),
      "no-space",
    );
    expect([filesOf(path), git(path, ["status", "--porcelain"]), readdirSync(path)]).toEqual(before);
  }
});

test("line endings are converted, and white space is checked as configured", async () => {
  const path = workTreeWith({ ".gitattributes": "a text eol=crlf\n", a: "1\r\n" });
  const untidy = EDIT.replace("+2", "+2 ");
  git(path, ["config", "apply.whitespace", "fix"]);
  await expectFailure(applyIn(path, untidy), "unsupported", /apply\.whitespace/);
  git(path, ["config", "apply.whitespace", "error"]);
  await expectFailure(applyIn(path, untidy), "invalid-argument", /1 line adds whitespace errors/);
  git(path, ["config", "core.whitespace", "-trailing-space"]);
  await applyIn(path, untidy);
  expect(readFileSync(`${path}/a`, "utf8")).toBe("2 \r\n");
});
