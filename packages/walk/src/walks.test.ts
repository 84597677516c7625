import { hashAlgorithms } from "@packwire/oid";
import {
  countDivergence,
  findMergeBases,
  History,
  isAncestor,
  walkChanges,
  walkCommits,
  walkTree,
} from "@packwire/walk";
import { describe, expect, test } from "vitest";
import { addCommits, opened } from "../../../test/support/commits.ts";
import { copyOf, git, gitLines } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { expectFailure, toArray } from "../../../test/support/properties.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  async function diverged() {
    const path = copyOf(ordinaryHistory(hash));
    const other = addCommits(path, "refs/heads/diverged", 3, "main~5");
    const { store } = await opened(path);
    return { path, store, other, main: git(path, ["rev-parse", "main"]), history: await History.of(store) };
  }

  test("commits come in git's order", async () => {
    const { path, history, main, other } = await diverged();
    for (const [flags, options] of [
      [[], {}],
      [["--topo-order"], { order: "topological" }],
      [["--first-parent"], { firstParent: true }],
      [[`^${other}`], { exclude: [other] }],
      [["--", "d1"], { paths: ["d1"] }],
    ]) {
      const commits = await toArray(walkCommits(history, { include: [main], ...options }));
      expect(commits.map(({ id }) => id)).toEqual(gitLines(path, ["rev-list", main, ...flags]));
    }
  });

  test("merge bases, ancestry and divergence are git's", async () => {
    const { path, history, main, other } = await diverged();
    const bases = await findMergeBases(history, main, [other]);
    expect(bases).toEqual(gitLines(path, ["merge-base", "-a", main, other]));
    expect([await isAncestor(history, bases[0], main), await isAncestor(history, other, main)]).toEqual([
      true,
      false,
    ]);
    const { ahead, behind } = await countDivergence(history, main, other);
    expect(`${ahead}\t${behind}`).toBe(
      git(path, ["rev-list", "--left-right", "--count", `${main}...${other}`]),
    );
  });

  test("two trees differ where git says, and a listing stops at its limit", async () => {
    const { path, store, main, other } = await diverged();
    const [from, to] = gitLines(path, ["rev-parse", `${main}^{tree}`, `${other}^{tree}`]);
    const changes = await toArray(walkChanges(store.objects, from, to));
    expect(changes.map((change) => change.path)).toEqual(
      gitLines(path, ["diff-tree", "-r", "--name-only", from, to]),
    );
    await expectFailure(toArray(walkTree(store.objects, to, { maxPaths: 2 })), "limit-exceeded");
  });
});
