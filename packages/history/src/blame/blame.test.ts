import { writeFileSync } from "node:fs";
import { blame } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { copyOf, git, gitLines } from "../../../../test/support/git.ts";
import { expectFailure, toArray } from "../../../../test/support/properties.ts";
import { tangledHistory } from "../../../../test/support/tangled-history.ts";

const blamed = async (path, file, options) => toArray(blame((await opened(path)).store, file, options));

/** For each line, all that `--line-porcelain` says of it but the rest of the commit. */
function theirs(path, file, args) {
  const text = `${git(path, ["blame", "--line-porcelain", ...args, "--", file])}\n`;
  return text.replace(/^(?:author-|committer|summary).*\n/gm, "").replace(/^(\w{40,} \d+ \d+) \d+$/gm, "$1");
}

async function ours(path, file, options) {
  const hunks = (await blamed(path, file, options)).sort((a, b) => a.line - b.line);
  const texts = hunks.flatMap(({ id, author, boundary, previous, path, line, sourceLine, lines }) =>
    lines.map(
      (text, at) =>
        `${id} ${sourceLine + at} ${line + at}\nauthor ${author.name}\n${boundary ? "boundary\n" : ""}` +
        `${previous ? `previous ${previous.id} ${previous.path}\n` : ""}filename ${path}\n\t${text}\n`,
    ),
  );
  return texts.join("");
}

async function expectSameBlames(path, args, options) {
  for (const file of gitLines(path, ["ls-tree", "-r", "--name-only", "HEAD"]))
    expect(await ours(path, file, options), file).toBe(theirs(path, file, args));
}

describe.each(hashAlgorithms)("%s", (hash) => {
  let path = "";
  beforeAll(() => {
    path = tangledHistory(hash, hash.length);
  });

  test.each([
    [[], {}],
    [["-w", "--root"], { ignoreSpace: "all", root: true }],
    [["--first-parent"], { firstParent: true }],
    [["v22..main"], { revision: "v22..main" }],
    [["--since=@1600003000"], { since: new Date(1_600_003_000_000) }],
    [["-L3,9", "-L/a/,+2", "-L12,-2"], { lines: [{ start: 3, end: 9 }, "/a/,+2", "12,-2"] }],
    [["-M"], { moves: true }],
    [["-C"], { copies: "changed" }],
    [["-C", "-C", "-C25"], { copies: "all", copyThreshold: 25 }],
  ])("every line is blamed as by git blame %j", (args, options) => expectSameBlames(path, args, options));

  test("the lines of ignored commits go where git's do", async () => {
    const ids = gitLines(path, ["rev-list", "HEAD"]).filter((_, index) => index % 3 === 1);
    const args = ids.map((id) => `--ignore-rev=${id}`);
    await expectSameBlames(path, args, {
      ignoreRevisions: ids.slice(5),
      ignoreList: ids.slice(0, 5).join(" # why\n"),
    });
  });

  test("Bloom filters, a shallow history and a replacement are applied", async () => {
    const copy = copyOf(path);
    git(copy, ["commit-graph", "write", "--reachable", "--changed-paths"]);
    await expectSameBlames(copy, []);
    writeFileSync(`${copy}/shallow`, `${git(copy, ["rev-parse", "v22^0"])}\n`);
    git(copy, ["replace", "--graft", "v40", "v13"]);
    await expectSameBlames(copy, []);
  });
});

test("hunks come newest first, with their commit and the mailmap's author", async () => {
  const path = workTreeWith({ old: "one\ntwo\nthree\n" });
  const email = git(path, ["log", "-1", "--format=%ae"]);
  commitFiles(path, { old: null, new: "one\n2\nthree\n", ".mailmap": `Mapped <${email}>\n` }, "Rename");
  expect(await blamed(path, "new")).toMatchObject([
    {
      line: 2,
      lines: ["2"],
      commit: { message: "Rename\n" },
      author: { name: "Mapped" },
      previous: { path: "old" },
    },
    { line: 1, count: 1, path: "old", boundary: true },
    { line: 3, count: 1, path: "old", boundary: true },
  ]);
});

test("blame.ignoreRevsFile is read, and its guesses are marked", async () => {
  const path = workTreeWith({ a: "first line\n" });
  const id = commitFiles(path, { a: "FIRST LINE\n###\n" });
  git(path, ["config", "blame.ignoreRevsFile", "list"]);
  await expectFailure(blamed(path, "a"), "not-found", /list/);
  writeFileSync(`${path}/list`, `${id}\n${"1".repeat(40)}\n`);
  expect(await blamed(path, "a")).toMatchObject([
    { id, line: 2, ignored: false, unblamable: true },
    { line: 1, ignored: true, unblamable: false },
  ]);
  expect(await blamed(path, "a", { ignoreList: "" })).toMatchObject([{ id, count: 2 }]);
});

test("what cannot be blamed is refused", async () => {
  const path = workTreeWith({ "d/a": "1\n2\n", empty: "", ".gitattributes": "a diff=cpp\n" });
  commitFiles(path, { "d/a": "1\n3\n" });
  expect(await blamed(path, "empty")).toEqual([]);
  for (const file of ["d", "d/", "", "d/a/b", "nonesuch"])
    await expectFailure(blamed(path, file), "not-found");
  for (const range of ["3", "0,1", "1,+0", "/x/", "1;2", { start: 1.5 }])
    await expectFailure(blamed(path, "d/a", { lines: [range] }), "invalid-argument");
  await expectFailure(blamed(path, "d/a", { lines: [":main"] }), "unsupported", /diff\.cpp\.xfuncname/);
  await expectFailure(blamed(path, "d/a", { revision: "^HEAD" }), "invalid-argument");
  await expectFailure(blamed(path, "d/a", { ignoreList: "HEAD" }), "invalid-argument", /HEAD/);
  await expectFailure(blamed(path, "d/a", { maxCommits: 1 }), "limit-exceeded", /maxCommits/);
  await expectFailure(blamed(path, "d/a", { maxFileSize: 3 }), "limit-exceeded", /maxFileSize/);
  await expectFailure(blamed(path, "d/a", { signal: AbortSignal.abort() }), "aborted");
  git(path, ["config", "diff.cpp.textconv", "cat"]);
  await expectFailure(blamed(path, "d/a"), "unsupported", /textconv/);
  expect(await blamed(path, "d/a", { textconv: false })).toHaveLength(2);
});
