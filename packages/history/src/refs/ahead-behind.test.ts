import { aheadBehind } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { expect, test } from "vitest";
import { opened } from "../../../../test/support/commits.ts";
import { git, gitLines, gitSince } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { historyWithRenames } from "../../../../test/support/renames.ts";

test.runIf(gitSince("2.41")).each(hashAlgorithms)(
  "the counts are git's under wrong clocks, with a commit graph of none, some or all of the commits (%s)",
  async (hash) => {
    const path = historyWithRenames(hash, { commits: 80, skew: true });
    const tips = gitLines(path, ["for-each-ref", "--format=%(refname)"]);
    for (const top of [undefined, "c40", "main"]) {
      if (top)
        git(path, ["commit-graph", "write", "--stdin-commits"], { input: git(path, ["rev-parse", top]) });
      const { store } = await opened(path);
      for (const base of ["main", "c33", "c0"])
        expect(
          (await aheadBehind(store, base, tips)).map(({ ahead, behind }) => `${ahead} ${behind}`),
        ).toEqual(gitLines(path, ["for-each-ref", `--format=%(ahead-behind:${base})`]));
    }
  },
);

test("tags are peeled, and what is no commit is refused", async () => {
  const path = ordinaryHistory();
  const { store } = await opened(path);
  const behind = Number(git(path, ["rev-list", "--count", "v10..v20"]));
  expect(await aheadBehind(store, "v20", ["v10", "v20", "v10"])).toEqual(
    [behind, 0, behind].map((behind) => ({ ahead: 0, behind })),
  );
  expect(await aheadBehind(store, "v20", [])).toEqual([]);
  await expectFailure(aheadBehind(store, "nowhere", []), "unknown-revision");
  await expectFailure(aheadBehind(store, "v20", ["v10^{tree}"]), "wrong-type");
  await expectFailure(aheadBehind(store, "v20", ["v10"], { maxCommits: 3 }), "limit-exceeded", /maxCommits/);
  await expectFailure(aheadBehind(store, "v20", ["v10"], { signal: AbortSignal.abort() }), "aborted");
});
