import { collectBytes, decodeText } from "@packwire/bytes";
import { hashAlgorithms, idLength, zeroId } from "@packwire/oid";
import { encodePackIndex, PackIndex } from "@packwire/pack-index";
import { anyDamage, craftPack } from "@packwire/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { objectsOf } from "../../../test/support/git.ts";
import { indexedByGit, ordinaryHistory, packMadeByGit } from "../../../test/support/histories.ts";
import { blobId } from "../../../test/support/packs.ts";
import {
  expectBytes,
  expectFailure,
  forAll,
  toArray,
  valueOrGitError,
} from "../../../test/support/properties.ts";
import { EntryHeaderReader } from "./format/entry-header.ts";
import { encodeEntryHeader, Pack, PackCache, verifyPack } from "./index.ts";

test("entry headers round-trip, at any size and distance", () =>
  forAll(fc.maxSafeNat(), fc.integer({ min: 1, max: 2 ** 50 }), (size, baseDistance) => {
    const bytes = encodeEntryHeader({ type: "ofs-delta", size, baseDistance });
    const reader = new EntryHeaderReader("sha1");
    expect([reader.read(bytes.subarray(0, -1), 0, 2 ** 51), reader.read(bytes, 0, 2 ** 51)]).toEqual([
      false,
      true,
    ]);
    expect(reader).toMatchObject({
      size,
      baseOffset: 2 ** 51 - baseDistance,
      dataOffset: 2 ** 51 + bytes.length,
    });
  }));

describe.each(hashAlgorithms)("%s", (hash) => {
  const open = async ({ pack, idx }, options) =>
    Pack.open(pack, await PackIndex.open(idx, { hash }), options);
  const forgedIndex = (pack, ids, offsets = pack.offsets.slice(0, -1)) =>
    encodePackIndex({
      hash,
      checksum: Buffer.from(pack.subarray(-idLength(hash))).toString("hex"),
      ids: Buffer.from(ids.join(""), "hex"),
      offsets,
      crcs: offsets.map(() => 0),
    });
  const objects = objectsOf(ordinaryHistory(hash));

  test.each([
    [["--delta-base-offset"], 2 ** 20],
    [[], 4000],
  ])("every object is git's, with %j and %i bytes of bases", async (flags, baseCacheSize) => {
    const cache = new PackCache({ baseCacheSize, windowCacheSize: 0 });
    const pack = await open(packMadeByGit(hash, { flags }), { cache });
    for (const { id, type, content } of objects) {
      expect(await pack.readHeader(id)).toEqual({ type, size: content.length });
      // What a caller does to its copy must not reach the cache.
      (await pack.read(id)).content.fill(0);
      expectBytes((await pack.read(id)).content, content);
      expectBytes(await collectBytes(pack.stream(id)), content);
    }
    expect(cache.size).toBeLessThanOrEqual(baseCacheSize);
    expect(await pack.read(zeroId(hash))).toBeUndefined();
  });

  test("a blob over the limit can still be streamed", async () => {
    const text = "0123456789".repeat(30_000);
    const file = craftPack([{ data: text }], hash);
    const pack = await open({ pack: file, ...indexedByGit(file, hash) }, { maxObjectSize: 1000 });
    await expectFailure(pack.read(blobId(text, hash)), "limit-exceeded");
    const chunks = await toArray(pack.stream(blobId(text, hash)));
    expect([chunks.length > 1, Buffer.concat(chunks).toString() === text]).toEqual([true, true]);
  });

  test("an entry past 4 GiB is read by windows", async () => {
    const file = craftPack([{ data: "far" }], hash);
    const gap = 5 * 2 ** 30;
    const source = {
      size: gap + file.length,
      read: async (target, position) =>
        target.set(target.map((_, index) => file[(position + index) % gap] ?? 0)),
    };
    const pack = await open({ pack: source, idx: forgedIndex(file, [blobId("far", hash)], [gap + 12]) });
    expect(decodeText((await pack.read(blobId("far", hash))).content)).toBe("far");
  });

  test("a cycle behind a forged index is an error", async () => {
    const ids = [blobId("a", hash), blobId("b", hash)];
    const file = craftPack(
      ids.toReversed().map((base) => ({ base, data: "...." })),
      hash,
    );
    await expectFailure(
      (await open({ pack: file, idx: forgedIndex(file, ids) })).read(ids[0]),
      "corrupt-pack",
      /cycle/,
    );
  });

  test("damage gives errors, or objects", () => {
    const { pack, idx } = packMadeByGit(hash);
    return forAll(anyDamage(pack.subarray(0, 3000)), fc.constantFrom(...objects), async (start, { id }) => {
      const damaged = pack.slice();
      damaged.set(start);
      await valueOrGitError(async () =>
        expect((await (await open({ pack: damaged, idx })).read(id)).content).toBeInstanceOf(Uint8Array),
      );
    });
  });

  test("verification finds an index that lies", async () => {
    const file = craftPack([{ data: "a" }], hash);
    const verify = async (idx) => [...(await verifyPack(file, await PackIndex.open(idx, { hash })))];
    expect(await verify(indexedByGit(file, hash).idx)).toMatchObject([
      { id: blobId("a", hash), offset: 12, depth: 0 },
    ]);
    await expectFailure(
      verify(forgedIndex(file, [blobId("b", hash)])),
      "corrupt-pack-index",
      /is wrong that/,
    );
    await expectFailure(verify(forgedIndex(file, [blobId("a", hash)])), "corrupt-pack-index", /CRC/);
    await expectFailure(open({ pack: file, idx: packMadeByGit(hash).idx }), "corrupt-pack", /does not match/);
  });
});
