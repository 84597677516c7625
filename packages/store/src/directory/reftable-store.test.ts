import { readdirSync, readFileSync, rmSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { clone } from "packwire";
import { describe, expect, onTestFinished, test } from "vitest";
import { expectSound } from "../../../../test/support/commits.ts";
import { expectSame, words } from "../../../../test/support/compare.ts";
import { CURRENT_BIN, hasCurrent } from "../../../../test/support/current.ts";
import { git, packwire, runPackwire, tryGit } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { tempDir } from "../../../../test/support/temp.ts";

// Git has had reftables since 2.45.
process.env.PATH = `${CURRENT_BIN}:${process.env.PATH}`;
const gitHasReftable = tryGit(tempDir(), ["init", "--ref-format=reftable"]).status === 0 || hasCurrent("git");

const tablesOf = (path) => readFileSync(`${path}/.git/reftable/tables.list`, "utf8").trim().split("\n");

/** The same work in a clone of each format. */
async function twins(hash) {
  const results = [];
  for (const refFormat of ["files", "reftable"]) {
    const path = tempDir();
    const repository = await clone(ordinaryHistory(hash), path, { refFormat });
    onTestFinished(() => repository.close());
    await repository.checkout("v10", { create: "side" });
    for (let count = 0; count < 40; count++)
      await repository.commit({ message: `number ${count}`, allowEmpty: true });
    await repository.renameBranch("side", "side/moved");
    await repository.checkout("main");
    await repository.merge("side/moved");
    await repository.reset({ to: "HEAD@{1}", mode: "hard" });
    await repository.deleteTag("light");
    const id = await repository.resolve("v20");
    await repository.refs.update(
      Array.from({ length: 600 }, (_, number) => ({ name: `refs/tags/many/${number}`, value: { id } })),
    );
    results.push({ path, repository });
  }
  return results;
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("reftables give the refs and logs that files do, in a stack that stays short", async () => {
    const [files, tables] = await twins(hash);
    async function state({ refs, store }) {
      const logs = await Promise.all(
        ["HEAD", "refs/heads/side", "refs/heads/side/moved", "refs/remotes/origin/HEAD"].map((name) =>
          refs.readLog(name),
        ),
      );
      return [
        await refs.list({ peel: true }),
        logs,
        await refs.read("ORIG_HEAD"),
        await store.checkedOutBranches(),
      ];
    }
    expect(await state(tables.repository)).toEqual(await state(files.repository));
    expect(tablesOf(tables.path).length).toBeLessThan(6);
    await tables.repository.refs.compact();
    expect(readdirSync(`${tables.path}/.git/reftable`)).toHaveLength(2);
    expect(await state(tables.repository)).toEqual(await state(files.repository));
  });

  test.skipIf(!gitHasReftable)("git reads ours, and we read git's", async () => {
    const [files, { path }] = await twins(hash);
    const lines = [
      "for-each-ref",
      "reflog --date=iso",
      "rev-parse many/599 many/0 side/moved@{3}",
      "status -sb",
    ];
    for (const line of lines) expect(git(path, words(line))).toBe(git(files.path, words(line)));
    for (const line of [
      "tag -d many/7",
      "switch -qc theirs",
      "reflog delete HEAD@{3}",
      "worktree add -q linked v10",
      "pack-refs",
      "commit -q --allow-empty -m more",
    ])
      git(path, words(line));
    for (const line of lines) await expectSame(path, line);
    await packwire(`${path}/linked`, ["switch", "-qc", "inside"]);
    await expectSame(`${path}/linked`, "branch");
    expectSound(path);
  });
});

test("init takes a ref format, and keeps the one that is there", async () => {
  const path = tempDir();
  await packwire(path, ["init", "-q", "--ref-format=reftable", "-b", "trunk"]);
  expect((await packwire(path, ["symbolic-ref", "HEAD"])).stdout).toBe("refs/heads/trunk\n");
  expect(readFileSync(`${path}/.git/HEAD`, "utf8")).toBe("ref: refs/heads/.invalid\n");
  expect((await runPackwire(path, ["init", "--ref-format=files"])).stderr).toContain(
    "different ref storage format",
  );
  rmSync(`${path}/.git/reftable/${tablesOf(path)[0]}`);
  expect((await runPackwire(path, ["symbolic-ref", "HEAD"])).stderr).toContain("a reftable is missing");
});
