import { decodeText, encodeText } from "@packwire/bytes";
import { describe, expect, test } from "vitest";
import { expectFailure } from "../../../test/support/properties.ts";
import { tempDir } from "../../../test/support/temp.ts";
import { LockFile, MemoryFileSystem, makeDirectories, removeTree, writeNewFile } from "./index.ts";
import { resolvePath } from "./internal.ts";
import { nodeFileSystem } from "./node.ts";

describe.each([
  ["Node", nodeFileSystem],
  ["memory", new MemoryFileSystem()],
])("%s", (_, fs) => {
  async function setUp() {
    const root = tempDir();
    await makeDirectories(fs, `${root}/dir`);
    await writeNewFile(fs, `${root}/dir/f\udcff`, encodeText("one"), { permissions: 0o700 });
    await fs.symlink("dir", `${root}/link`);
    await fs.symlink("gone", `${root}/dangling`);
    return root;
  }
  const textOf = async (path) => decodeText(await fs.readFile(path));

  test("names, kinds and links", async () => {
    const root = await setUp();
    expect(await fs.readdir(`${root}/link`)).toEqual([{ name: "f\udcff", kind: "file" }]);
    expect(await fs.stat(`${root}/link/f\udcff`)).toMatchObject({
      kind: "file",
      size: 3,
      permissions: 0o700,
    });
    expect(await fs.lstat(`${root}/link`)).toMatchObject({ kind: "symlink", size: 3 });
    expect([await fs.realpath(`${root}/link/../link`), await fs.readlink(`${root}/link`)]).toEqual([
      `${root}/dir`,
      "dir",
    ]);
    expect([await fs.stat(`${root}/dangling`), await fs.stat(`${root}/dir/f\udcff/x`)]).toEqual([
      undefined,
      undefined,
    ]);
  });

  test.each([
    ["open", ["dangling", "create"], "already-exists"],
    ["open", ["none/x", "create"], "not-found"],
    ["open", ["dir", "read"], "io"],
    ["mkdir", ["link"], "already-exists"],
    ["readFile", ["dir"], "not-found"],
    ["readdir", ["none"], "not-found"],
    ["rmdir", ["dir"], "io"],
    ["rmdir", ["link"], "not-found"],
    ["unlink", ["dir"], "io"],
    ["unlink", ["none"], "not-found"],
  ])("%s %j fails as %s", async (method, [path, ...rest], code) =>
    expectFailure(fs[method](`${await setUp()}/${path}`, ...rest), code),
  );

  test("appending, and renaming over a file", async () => {
    const root = await setUp();
    for (const text of ["a", "b"]) {
      const file = await fs.open(`${root}/log`, "append");
      await file.write(encodeText(text));
      await file.close();
    }
    await fs.rename(`${root}/log`, `${root}/dir/f\udcff`);
    expect([await textOf(`${root}/dir/f\udcff`), await fs.stat(`${root}/log`)]).toEqual(["ab", undefined]);
  });

  test("removing a link leaves its target", async () => {
    const root = await setUp();
    await removeTree(fs, `${root}/link`);
    expect([await fs.lstat(`${root}/link`), await textOf(`${root}/dir/f\udcff`)]).toEqual([undefined, "one"]);
  });

  test("a lock keeps others out, and a failure under it changes nothing", async () => {
    const root = await setUp();
    const path = `${root}/dir/f\udcff`;
    const contend = () => LockFile.replace(fs, path, () => encodeText("two"), { timeout: 5 });
    await expectFailure(LockFile.replace(fs, path, contend), "locked", /\.lock' exists/);
    expect([await textOf(path), (await fs.readdir(`${root}/dir`)).length]).toEqual(["one", 1]);
    await contend();
    expect(await textOf(path)).toBe("two");
  });
});

test("paths", () => {
  expect([
    resolvePath("/a/b", "../c/./"),
    resolvePath("a", "/.."),
    resolvePath("a", "../.."),
    resolvePath("C:/a", ".."),
  ]).toEqual(["/a/c", "/", "..", "C:/"]);
});
