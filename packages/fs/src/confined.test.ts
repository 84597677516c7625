import { symlinkSync } from "node:fs";
import { confineFileSystem, makeDirectories, writeNewFile } from "@packwire/fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { clone } from "packwire";
import { expect, test } from "vitest";
import { expectSound, workTreeWith } from "../../../test/support/commits.ts";
import { git } from "../../../test/support/git.ts";
import { expectFailure } from "../../../test/support/properties.ts";
import { filesOf } from "../../../test/support/snapshots.ts";
import { tempDir } from "../../../test/support/temp.ts";

test("nothing outside the root is read or changed, however it is named", async () => {
  const top = tempDir({ "root/d/own": "own", "root-other/secret": "secret" });
  const outside = `${top}/root-other`;
  const links = {
    out: outside,
    up: "../root-other",
    file: `${outside}/secret`,
    dangling: `${outside}/new`,
    in: "d",
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, `${top}/root/${name}`);
  const fs = await confineFileSystem(nodeFileSystem, `${top}/root`);
  for (const path of [
    `${outside}/secret`,
    "../root-other/secret",
    "out/secret",
    "up/secret",
    "out/../root-other/secret",
  ]) {
    expect([await fs.stat(path), await fs.lstat(path)]).toEqual([undefined, undefined]);
    for (const read of [fs.readFile, fs.realpath, (name) => fs.link(name, "copy")])
      await expectFailure(read(path), "not-found");
    const changes = [
      fs.unlink,
      fs.touch,
      (name) => fs.rename("d/own", name),
      (name) => fs.rename(name, "mine"),
      (name) => fs.mkdir(`${name}2/a/b`),
    ];
    for (const change of changes) await expectFailure(change(path), "unsafe-path");
  }
  await expectFailure(fs.readFile("file"), "not-found");
  await expectFailure(makeDirectories(fs, "../new/a"), "unsafe-path");
  await expectFailure(fs.readdir("out"), "not-found");
  await expectFailure(fs.chmod("file", 0), "unsafe-path");
  await expectFailure(fs.open("dangling", "append"), "unsafe-path");
  await expectFailure(fs.rename(".", "../moved"), "unsafe-path");
  await expectFailure(writeNewFile(fs, "none/deep/f", []), "not-found");
  expect([String(Buffer.from(await fs.readFile("in/own"))), await fs.readlink("out")]).toEqual([
    "own",
    outside,
  ]);
  await fs.unlink("out");
  expect(Object.keys(filesOf(outside))).toEqual(["secret"]);
});

test("a clone works inside it, and cannot fetch from outside", async () => {
  const [root, source] = [tempDir(), workTreeWith({ "d/f": "1" })];
  git(root, ["clone", "-q", "--bare", source, "source.git"]);
  const fs = await confineFileSystem(nodeFileSystem, root);
  await (await clone("source.git", "a/copy", { fs, env: { PWD: `${root}/..` } })).close();
  expectSound(`${root}/a/copy`);
  expect(git(`${root}/a/copy`, ["status", "--short"])).toBe("");
  await expectFailure(clone(source, "b", { fs }), "not-found");
});
