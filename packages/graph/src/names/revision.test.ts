import { resolveRange, resolveRevision, shortenId } from "@packwire/graph";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { opened } from "../../../../test/support/commits.ts";
import { git, gitLines } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { expectFailure } from "../../../../test/support/properties.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  test("a revision names what it does for git", async () => {
    const path = ordinaryHistory(hash);
    const { store } = await opened(path);
    const short = await shortenId(store.objects, git(path, ["rev-parse", "main~2"]), 4);
    expect(short).toBe(git(path, ["rev-parse", "--short=4", "main~2"]));
    const names = ["@", "main~3^", "v10", "v10^{}", "heads/main^{tree}", "main:d0/f0.txt", short];
    expect(await Promise.all(names.map((name) => resolveRevision(store, name)))).toEqual(
      gitLines(path, ["rev-parse", ...names]),
    );
    for (const name of ["nonesuch", "main~9999"])
      await expectFailure(resolveRevision(store, name), "unknown-revision");
  });

  test("a range has git's two ends", async () => {
    const path = ordinaryHistory(hash);
    const { include, exclude } = await resolveRange((await opened(path)).store, ["main~4..main"]);
    expect([...include.map(({ id }) => id), ...exclude.map((id) => `^${id}`)]).toEqual(
      gitLines(path, ["rev-parse", "main~4..main"]),
    );
  });
});
