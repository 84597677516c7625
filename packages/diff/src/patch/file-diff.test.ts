import { diffFile, diffTrees, parsePatch } from "@packwire/diff";
import { hashAlgorithms } from "@packwire/oid";
import { expect, test } from "vitest";
import { opened } from "../../../../test/support/commits.ts";
import { git, gitBytes, gitLines } from "../../../../test/support/git.ts";
import { patchHistory } from "../../../../test/support/patches.ts";

test.each(hashAlgorithms)("each file's hunks are those of git's patch, copies and all (%s)", async (hash) => {
  const path = patchHistory(hash);
  const { objects } = (await opened(path)).store;
  const statuses = new Set();
  for (const line of gitLines(path, ["rev-list", "--parents", "--min-parents=1", "main"])) {
    const [id, parent] = line.split(" ");
    const expected = parsePatch(gitBytes(path, ["diff", "--patience", "--find-copies-harder", parent, id]));
    for (const change of await diffTrees(objects, parent, id, { findCopiesHarder: true })) {
      const files = expected.filter(({ oldPath, newPath }) => (newPath ?? oldPath) === change.path);
      expect(files[0].oldPath).toBe(change.before && (change.from ?? change.path));
      expect(await diffFile(objects, change, { algorithm: "patience" })).toEqual({
        binary: Boolean(files[0].binary),
        tooLarge: false,
        hunks: files.flatMap(({ hunks }) => hunks),
      });
      statuses.add(change.status);
    }
  }
  expect([...statuses].sort().join("")).toBe("ACDMRT");
});

test("a file over the limit is not read", async () => {
  const path = patchHistory("sha1");
  const { objects } = (await opened(path)).store;
  const [change] = await diffTrees(objects, undefined, git(path, ["rev-parse", "main"]));
  const unreadable = { hash: objects.hash, readHeader: (id) => objects.readHeader(id) };
  expect(await diffFile(unreadable, change, { maxFileSize: 10 })).toEqual({
    binary: false,
    tooLarge: true,
    hunks: [],
  });
});
