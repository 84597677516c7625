import { findMergeBases, History } from "@packwire/walk";
import { expect, test } from "vitest";
import { opened } from "../../../../test/support/commits.ts";
import { git, gitInit } from "../../../../test/support/git.ts";
import { WHO } from "../../../../test/support/histories.ts";
import { toArray } from "../../../../test/support/properties.ts";

test("a history of 15,000 commits needs no deep stack", async () => {
  const path = gitInit("sha1", "--bare");
  git(path, ["fast-import", "--quiet"], {
    input: `commit refs/heads/main\ncommitter ${WHO}\ndata 0\n`.repeat(15_000),
  });
  const repository = await opened(path);
  const [tip, root] = [await repository.resolve("main"), await repository.resolve("main~14999")];
  expect(await findMergeBases(await History.of(repository.store), tip, [root])).toEqual([root]);
  expect((await toArray(repository.log("main", { order: "topological" }))).at(-1).id).toBe(root);
});
