import { describe as describeCommit } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitLines, gitSince } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { tangledHistory } from "../../../../test/support/tangled-history.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  let path = "";
  beforeAll(() => {
    path = tangledHistory(hash, hash.length);
  });

  async function expectSameNames(args, options) {
    const { store } = await opened(path);
    const ids = gitLines(path, ["rev-list", "--all"]).filter((_, index) => index % 2 === 0);
    const names = [];
    for (const id of ids) names.push(await describeCommit(store, id, { always: true, ...options }));
    expect(names).toEqual(gitLines(path, ["describe", "--always", ...args, ...ids]));
  }

  test.each([
    [[], {}],
    [["--long", "--abbrev=9"], { long: true, abbrev: 9 }],
    [["--first-parent", "--abbrev=0"], { firstParent: true, abbrev: 0 }],
  ])("the names are those of git describe %j", expectSameNames);

  // An older git walks on once it has all its candidates.
  test.runIf(gitSince("2.48")).each([
    [["--tags", "--candidates=2"], { tags: true, candidates: 2 }],
    [["--all"], { all: true }],
    [
      ["--all", "--match=v*", "--match=one", "--exclude=v3*"],
      { all: true, match: ["v*", "one"], exclude: ["v3*"] },
    ],
  ])("and of git describe %j", expectSameNames);

  test("a blob is named by its first commit", async () => {
    const blob = git(path, ["ls-tree", "-r", "--object-only", "main~3"]).split("\n")[0];
    expect(await describeCommit((await opened(path)).store, blob, { always: true })).toBe(
      git(path, ["describe", "--always", blob]),
    );
  });
});

test("a tag under another name than its own is given with the id", async () => {
  const path = workTreeWith({ a: "" });
  git(path, ["tag", "-am", "", "own"]);
  git(path, ["tag", "other", "own"]);
  git(path, ["tag", "-d", "own"]);
  expect(await describeCommit((await opened(path)).store)).toBe(git(path, ["describe"]));
});

test("what cannot be named is refused", async () => {
  const path = workTreeWith({ a: "" });
  git(path, ["tag", "light"]);
  commitFiles(path, { a: "1" });
  const { store } = await opened(path);
  await expectFailure(describeCommit(store), "not-found", /annotated/);
  await expectFailure(describeCommit(store, "HEAD", { tags: true, candidates: 0 }), "not-found", /exactly/);
  await expectFailure(describeCommit(store, "HEAD^{tree}"), "wrong-type");
  await expectFailure(describeCommit(store, "HEAD", { long: true, abbrev: 0 }), "invalid-argument");
  await expectFailure(describeCommit(store, "HEAD", { tags: true, maxCommits: 1 }), "limit-exceeded");
});
