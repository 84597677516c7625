import { toSource } from "@packwire/bytes";
import { hashAlgorithms, zeroId } from "@packwire/oid";
import { anyDamage, anyId } from "@packwire/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { gitLines } from "../../../test/support/git.ts";
import { packMadeByGit } from "../../../test/support/histories.ts";
import { expectBytes, forAll, toArray, valueOrGitError } from "../../../test/support/properties.ts";
import { decodeReverseIndex, encodePackIndex, encodeReverseIndex, PackIndex } from "./index.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  const listingOf = (entries, checksum = zeroId(hash)) => ({
    hash,
    checksum,
    ids: Buffer.from(entries.map(({ id }) => id).join(""), "hex"),
    offsets: entries.map(({ offset }) => offset),
    crcs: entries.map(({ crc32 }) => crc32),
  });
  const shownByGit = (idx) =>
    gitLines("/", ["show-index", `--object-format=${hash}`], { input: idx })
      .map((line) => line.split(" "))
      .map(([offset, id, crc]) => ({
        id,
        offset: Number(offset),
        crc32: crc && Number.parseInt(crc.slice(1), 16),
      }));
  const { idx, rev } = packMadeByGit(hash);

  test("entries round-trip, with offsets of any size", () =>
    forAll(
      fc.uniqueArray(
        fc.record({
          id: anyId(hash),
          offset: fc.oneof(fc.nat(2 ** 32), fc.maxSafeNat()),
          crc32: fc.nat(2 ** 32 - 1),
        }),
        { selector: ({ id }) => id },
      ),
      async (entries) => {
        const index = await PackIndex.open(encodePackIndex(listingOf(entries)), { hash });
        expect(await Promise.all(entries.map(({ id }) => index.find(id)))).toEqual(entries);
      },
    ));

  test.each(["1", "2", "2,3000"])("git's index version %s is read", async (version) => {
    const file = packMadeByGit(hash, { indexFlags: [`--index-version=${version}`] }).idx;
    const index = await PackIndex.open(file, { hash });
    const entries = shownByGit(file);
    await index.verify();
    expect(await toArray(index.entries())).toEqual(entries);
    for (const { id, offset } of entries) {
      expect([await index.findOffset(id), await index.findByPrefix(id.slice(0, 7).toUpperCase())]).toEqual([
        offset,
        [id],
      ]);
    }
    expect(await index.findOffset(zeroId(hash))).toBeUndefined();
  });

  test("both files are byte-identical to git's", () => {
    const entries = shownByGit(idx);
    const { positions, packChecksum } = decodeReverseIndex(rev, hash);
    const listing = listingOf(
      Array.from(positions, (position) => entries[position]),
      packChecksum,
    );
    expect(listing.offsets).toEqual(listing.offsets.toSorted((a, b) => a - b));
    expectBytes(encodePackIndex(listing), idx);
    expectBytes(encodeReverseIndex(listing), rev);
  });

  test("git reads offsets past 2 and 4 GiB", () => {
    const entries = [2 ** 31 - 1, 2 ** 31, 2 ** 40 + 5].map((offset, index) => ({
      id: zeroId(hash).replace("0", index),
      offset,
      crc32: 1,
    }));
    expect(shownByGit(encodePackIndex(listingOf(entries)))).toEqual(entries);
  });

  test("a lookup reads little, and is the same with no cache", async () => {
    let total = 0;
    const source = toSource(idx);
    const read = (target, position) => {
      total += target.length;
      return source.read(target, position);
    };
    const index = await PackIndex.open({ ...source, read }, { hash, cacheSize: 0 });
    const entry = shownByGit(idx)[50];
    expect(await index.find(entry.id)).toEqual(entry);
    expect(total).toBeLessThan(1400);
  });

  test("damage never passes verification", async () => {
    await forAll(anyDamage(idx), async (damaged) => {
      const index = await valueOrGitError(() => PackIndex.open(damaged, { hash }));
      await valueOrGitError(() => index && toArray(index.entries()));
      if (await valueOrGitError(() => index?.verify().then(() => true))) expectBytes(damaged, idx);
    });
    await forAll(anyDamage(rev), async (damaged) => {
      if (await valueOrGitError(() => decodeReverseIndex(damaged, hash))) expectBytes(damaged, rev);
    });
  });
});
