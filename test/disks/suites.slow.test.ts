import { existsSync, readFileSync, statSync } from "node:fs";
import { LockFile, MemoryFileSystem, writeNewFile } from "@packwire/fs";
import { directoryHost, initStore } from "@packwire/store";
import { hostSuite, storeSuite } from "@packwire/testkit";
import { describe, expect, test } from "vitest";
import { DISKS, windowsDisk } from "../support/disks.ts";
import { expectFailure } from "../support/properties.ts";
import { tempDir } from "../support/temp.ts";

/** In memory, since only the behaviour of names and files is in question. It has no `chmod` to lift a read-only mark with. */
const diskFor = (kind) =>
  kind === "NTFS" ? [DISKS.NTFS(), tempDir()] : [DISKS[kind](new MemoryFileSystem()), "/"];

describe.each([
  ["APFS", "files"],
  ["HFS+", "files"],
  ["NTFS", "files"],
  ["NTFS", "reftable"],
])("a store on %s with %s", (kind, refFormat) => {
  function create(hash) {
    const [fs, root] = diskFor(kind);
    return initStore(fs, `${root.replace(/\/$/, "")}/store`, { hash, refFormat });
  }
  for (const { name, run } of storeSuite(create)) {
    if (refFormat === "files" && name.includes("whatever their bytes"))
      test(`${name}, unless no file can be so named`, () => expectFailure(run, "invalid-ref-name", /UTF-8/));
    else test(name, run);
  }
});

describe.each(Object.keys(DISKS))("a host on %s", (kind) => {
  for (const { name, run } of hostSuite(() => directoryHost(DISKS[kind](), tempDir()))) test(name, run);
});

describe("Windows' retries", () => {
  const replace = (fs, path) => LockFile.replace(fs, path, () => Buffer.from("new"));

  test.each([
    ["is open for a moment", 0o666, 3],
    ["is read-only", 0o444, 0],
    ["is both", 0o444, 3],
  ])("a file that %s is replaced and removed, as it is not without them", async (_, permissions, times) => {
    for (const retries of [true, false]) {
      const [fs, root] = [windowsDisk({ retries }), tempDir()];
      for (const name of ["a", "b"]) {
        await writeNewFile(fs, `${root}/${name}`, Buffer.from("old"), { permissions });
        fs.hold(`${root}/${name}`, times);
      }
      await Promise.allSettled([replace(fs, `${root}/a`), fs.unlink(`${root}/b`)]);
      expect([readFileSync(`${root}/a`, "utf8"), existsSync(`${root}/b`)]).toEqual(
        retries ? ["new", false] : ["old", true],
      );
    }
  });

  test("a file that stays open is left as it was, with no lock", async () => {
    const [fs, path] = [windowsDisk(), `${tempDir()}/a`];
    await writeNewFile(fs, path, Buffer.from("old"), { permissions: 0o444 });
    fs.hold(path);
    await expectFailure(replace(fs, path), "io", /EPERM/);
    expect([readFileSync(path, "utf8"), statSync(path).mode & 0o200]).toEqual(["old", 0]);
    expect(existsSync(`${path}.lock`)).toBe(false);
  });
});
