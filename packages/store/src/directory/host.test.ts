import { existsSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { directoryHost } from "@packwire/store";
import { hostSuite } from "@packwire/testkit";
import { expect, test } from "vitest";
import { expectSound, refsOf, workTreeWith } from "../../../../test/support/commits.ts";
import { git } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { tempDir } from "../../../../test/support/temp.ts";

for (const { name, run } of hostSuite(() => directoryHost(nodeFileSystem, tempDir()))) test(name, run);

test("a fork links its source's packs, borrowed ones too, and survives their pruning", async () => {
  const root = tempDir();
  git(root, ["clone", "-q", "--mirror", "--no-local", ordinaryHistory("sha1"), "lender.git"]);
  git(root, ["clone", "-q", "--mirror", "--shared", "lender.git", "a.git"]);
  const host = directoryHost(nodeFileSystem, root);
  await (await host.fork("a", "b")).close();
  const pack = readdirSync(`${root}/b.git/objects/pack`).find((name) => name.endsWith(".pack"));
  expect(statSync(`${root}/b.git/objects/pack/${pack}`).nlink).toBe(2);
  const refs = refsOf(`${root}/a.git`);
  for (const name of ["a", "lender"]) await host.delete(name);
  expect([readdirSync(root), refsOf(`${root}/b.git`)]).toEqual([["b.git"], refs]);
  expectSound(`${root}/b.git`);
});

test("no name reaches outside the root, into a repository, or anyone's files", async () => {
  const [root, outside] = [tempDir(), workTreeWith({ a: "1" })];
  git(root, ["clone", "-q", outside, "work"]);
  symlinkSync(outside, `${root}/link`);
  const host = directoryHost(nodeFileSystem, root);
  expect(await host.list()).toEqual(["work"]);
  for (const name of ["link", `../${outside.split("/").at(-1)}`, "work/.git"])
    await expectFailure(host.delete(name), "not-found");
  for (const name of ["../a", "link/a", "work/a", "a.git", "/a"])
    await expectFailure(host.create(name), "invalid-argument");
  await expectFailure(host.delete("work"), "unsupported");
  expect(existsSync(`${root}/work/a`)).toBe(true);
});
