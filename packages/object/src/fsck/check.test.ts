import { encodeText } from "@packwire/bytes";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { gitBytes, gitInit, tryGit, writeObject } from "../../../../test/support/git.ts";
import { WHO, writeTree } from "../../../../test/support/histories.ts";
import { checkObject } from "../index.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  const repository = gitInit(hash, "--bare");
  const blob = writeObject(repository, "blob", "");
  const tree = writeTree(repository, []);
  const commit = (author, tail = "\n") => [
    "commit",
    `tree ${tree}\nauthor ${author}\ncommitter ${WHO}\n${tail}`,
  ];
  const tag = (rest) => ["tag", `object ${blob}\ntype blob\n${rest}`];
  const treeOf = (...entries) => [
    "tree",
    entries.map(([mode, name, id = /^0?4/.test(mode) ? tree : blob]) => [mode, name, id]),
  ];

  test.each([
    ["missingNameBeforeEmail", commit("<a> 1 +0000")],
    ["badName", commit("a> <b> 1 +0000")],
    ["missingEmail", commit("a 1 +0000")],
    ["missingSpaceBeforeEmail", commit("a<b> 1 +0000")],
    ["badEmail", commit("a <b<c> 1 +0000")],
    ["missingSpaceBeforeDate", commit("a <b>1 +0000")],
    ["zeroPaddedDate", commit("a <b> 01 +0000")],
    ["badDate", commit("a <b> x +0000")],
    ["badDateOverflow", commit("a <b> 9223372036854775808 +0000")],
    ["badTimezone", commit("a <b> 1 +000")],
    ["multipleAuthors", commit(`${WHO}\nauthor ${WHO}`)],
    ["nulInHeader", commit(WHO, "x \0\n\n")],
    ["nulInCommit", commit(WHO, "\n\0")],
    ["unterminatedHeader", commit(WHO, "x y")],
    ["missingAuthor", ["commit", `tree ${tree}\ncommitter ${WHO}\n\n`]],
    ["missingCommitter", ["commit", `tree ${tree}\nauthor ${WHO}\n\n`]],
    ["missingTaggerEntry", tag("tag v1\n\n")],
    ["badTagName", tag(`tag a..b\ntagger ${WHO}\n\n`)],
    ["treeNotSorted", treeOf([40000, "a"], [100644, "a.b"])],
    ["duplicateEntries", treeOf([100644, "a"], [100644, "a.b"], [40000, "a"])],
    ["zeroPaddedFilemode", treeOf(["040000", "a"])],
    ["badFilemode", treeOf([100600, "a"])],
    ["fullPathname", treeOf([100644, "a/b"])],
    ["hasDot", treeOf([40000, "."])],
    ["hasDotdot", treeOf([40000, ".."])],
    ["hasDotgit", treeOf([40000, "GIT~1"])],
    ["hasDotgit", treeOf([40000, ".gi\u200dt"])],
    ["nullSha1", treeOf([160000, "a", blob.replace(/./g, "0")])],
    ["gitmodulesSymlink", treeOf([120000, "gi7eba~9"])],
    ["gitignoreSymlink", treeOf([120000, ".gitignore"])],
  ])("%s", (problem, [type, source]) => {
    const id = type === "tree" ? writeTree(repository, source) : writeObject(repository, type, source);
    const content = gitBytes(repository, ["cat-file", type, id]);
    for (const strict of [false, true]) {
      const { stderr } = tryGit(repository, ["fsck", "--no-dangling", ...(strict ? ["--strict"] : [])]);
      const theirs = Array.from(
        stderr.matchAll(new RegExp(`(error|warning) in \\w+ ${id}: (\\w+)`, "g")),
        ([, level, name]) => [name, level],
      );
      const ours = checkObject({ type, content }, hash, { strict }).map(({ id, severity }) => [
        id,
        severity === "error" ? "error" : "warning",
      ]);
      expect(ours).toEqual(theirs);
      expect(ours.flat()).toContain(problem);
    }
  });

  test("a severity can be changed", () => {
    const object = { type: "commit", content: encodeText(commit("a <b> 1 +000")[1]) };
    expect(checkObject(object, hash, { severities: { badTimezone: "ignore" } })).toEqual([]);
  });
});
