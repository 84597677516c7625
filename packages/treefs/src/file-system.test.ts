import { collectBytes, decodeText } from "@packwire/bytes";
import { MemoryFileSystem } from "@packwire/fs";
import { FileMode } from "@packwire/object";
import { hashAlgorithms } from "@packwire/oid";
import { readTree } from "@packwire/walk";
import { Repository } from "packwire";
import { describe, expect, test } from "vitest";
import { expectFailure, toArray } from "../../../test/support/properties.ts";

const author = { name: "Author", email: "author@example.com" };

async function inMemory(hash) {
  return Repository.init("/r", {
    fs: new MemoryFileSystem(),
    env: {},
    bare: true,
    hash,
    initialBranch: "main",
  });
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("a tree reads like a directory, and no link leads out of it", async () => {
    const repository = await inMemory(hash);
    const link = (content) => ({ content, mode: FileMode.symlink });
    await repository.commitChanges(
      {
        "d/a.txt": "text",
        "d/e/b.md": "",
        "d/up": link("../top"),
        top: "top",
        in: link("d"),
        out: link("../x"),
        abs: link("/etc"),
        loop: link("loop"),
      },
      { message: "m", author },
    );
    const files = await repository.files();
    expect(await files.readFile("/in/up", "utf8")).toBe("top");
    expect(decodeText(await collectBytes(files.createReadStream("d/a.txt", { start: 1, end: 2 })))).toBe(
      "ex",
    );
    expect(await files.readdir("in", { recursive: true })).toEqual(["a.txt", "e", "e/b.md", "up"]);
    expect([
      (await files.stat("in")).isDirectory(),
      (await files.lstat("in")).isSymbolicLink(),
      (await files.stat("top")).size,
      await files.readlink("out"),
    ]).toEqual([true, true, 3, "../x"]);
    expect(await toArray(files.glob("**/*.{txt,md}"))).toEqual(["d/a.txt", "d/e/b.md"]);
    for (const path of ["out", "abs/passwd", "loop", "../top"])
      await expectFailure(files.readFile(path), "unsafe-path");
    await expectFailure((await files.subtree("d")).readFile("up"), "unsafe-path");
    await expectFailure(files.readFile("d/none"), "not-found");
    await expectFailure(files.readFile("top/x"), "wrong-type");
    await expectFailure(
      readTree(repository.objects, await repository.resolve("HEAD")),
      "wrong-type",
      /is a commit, not a tree/,
    );
    expect(
      await toArray(repository.grep({ patterns: ["TEX", "none"], ignoreCase: true, revision: "main" })),
    ).toEqual([
      { path: "d/a.txt", line: 1, text: "text", binary: false, revision: await repository.resolve("main") },
    ]);
  });
});
