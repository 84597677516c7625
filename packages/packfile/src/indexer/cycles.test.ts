import { encodeText, MemoryFile } from "@packwire/bytes";
import { hashAlgorithms } from "@packwire/oid";
import { indexPack } from "@packwire/packfile";
import { craftPack } from "@packwire/testkit";
import { describe, expect, test } from "vitest";
import { blobId } from "../../../../test/support/packs.ts";
import { expectFailure } from "../../../../test/support/properties.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  const delta = (text, base) => ({
    base: blobId(base, hash),
    data: Uint8Array.of(base.length, text.length, text.length, ...encodeText(text)),
  });
  async function readBase(id) {
    const text = ["a", "b"].find((each) => blobId(each, hash) === id);
    return text && { type: "blob", content: encodeText(text) };
  }
  const index = (entries, checks) =>
    indexPack(craftPack(entries, hash), { hash, file: new MemoryFile(), readBase, checks });

  test("a thin pack may rebuild a base that the receiver has too", async () => {
    const pack = await index([delta("c", "b"), delta("b", "a")], { links: true, fsck: { strict: true } });
    expect([pack.count, pack.appended]).toEqual([4, 2]);
  });

  test.each([
    ["the receiver", [delta("a", "b"), delta("b", "a")]],
    ["the pack", [delta("x", "y"), delta("y", "x"), { data: "x" }]],
    ["the pack, of a delta against itself", [{ data: "x" }, delta("x", "x"), delta("y", "x")]],
  ])("a cycle with another copy in %s is indexed, but passes no checks", async (_, entries) => {
    expect((await index(entries)).count).toBe(3);
    await expectFailure(index(entries, { links: true }), "corrupt-pack", /delta cycle/);
  });
});
