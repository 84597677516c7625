import { lastModified } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { copyOf, git, gitLines, gitSince } from "../../../../test/support/git.ts";
import { expectFailure, toArray } from "../../../../test/support/properties.ts";
import { tangledHistory } from "../../../../test/support/tangled-history.ts";

const listed = async (path, options) => toArray(lastModified((await opened(path)).store, options));
const ours = async (path, options) =>
  (await listed(path, options))
    .map(({ boundary, id, path }) => `${boundary ? "^" : ""}${id}\t${path}`)
    .sort();

describe.each(hashAlgorithms)("%s", (hash) => {
  let [path, graphed] = ["", ""];
  beforeAll(() => {
    path = tangledHistory(hash, hash.length);
    // Without a commit graph, git gives up where a clock was behind.
    graphed = copyOf(path);
    git(graphed, ["commit-graph", "write", "--reachable", "--changed-paths"]);
  });

  test.runIf(gitSince("2.56")).each([
    [[], {}],
    [["-r", "-t"], { maxDepth: Infinity, showTrees: true }],
    [["--max-depth=1", "v31"], { maxDepth: 1, revision: "v31" }],
    [["v22", "--", "src/"], { revision: "v22", directory: "src" }],
    [["-r", "--", "*1*"], { maxDepth: Infinity, paths: "*1*" }],
    [["-r", "v49..main"], { maxDepth: Infinity, revision: "v49..main" }],
    [["-r", "-1"], { maxDepth: Infinity, maxCount: 1 }],
  ])("the commits are those of git last-modified %j", async (args, options) => {
    expect(await ours(path, options)).toEqual(gitLines(graphed, ["last-modified", ...args]).sort());
  });

  test("with Bloom filters, each is the first that git log shows", async () => {
    const names = gitLines(graphed, ["ls-tree", "-rt", "--name-only", "HEAD"]);
    expect(await ours(graphed, { maxDepth: Infinity, showTrees: true })).toEqual(
      names.map((name) => `${git(graphed, ["rev-list", "-1", "HEAD", "--", name])}\t${name}`).sort(),
    );
  });
});

test("a directory is taken by its very name, and a change of mode counts", async () => {
  const path = workTreeWith({ ":[id]*/a": "", ":[id]*/b": "", ":i/c": "" });
  git(path, ["update-index", "--chmod=+x", ":[id]*/b"]);
  git(path, ["commit", "-qm", "Mode"]);
  expect(await listed(path, { directory: ":[id]*" })).toMatchObject([
    { path: ":[id]*/b", mode: 0o100755, commit: { message: "Mode\n" } },
    { path: ":[id]*/a", mode: 0o100644, commit: { parents: [] } },
  ]);
});

test("what cannot be listed is refused", async () => {
  const path = workTreeWith({ a: "", "d/b": "" });
  commitFiles(path, { a: "1" });
  expect(await listed(path, { directory: "a" })).toEqual([]);
  await expectFailure(listed(path, { paths: "*.c" }), "invalid-argument", /wildcards/);
  await expectFailure(listed(path, { directory: "d", paths: "a" }), "invalid-argument");
  await expectFailure(listed(path, { maxDepth: -1 }), "invalid-argument", /maxDepth/);
  await expectFailure(listed(path, { revision: "HEAD^{tree}" }), "wrong-type");
  await expectFailure(listed(path, { maxCommits: 1 }), "limit-exceeded", /maxCommits/);
  await expectFailure(listed(path, { maxPaths: 1 }), "limit-exceeded", /maxPaths/);
  await expectFailure(listed(path, { signal: AbortSignal.abort() }), "aborted");
});
