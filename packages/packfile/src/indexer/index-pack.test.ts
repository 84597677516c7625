import { collectBytes, encodeText, MemoryFile, streamRange } from "@packwire/bytes";
import { hashAlgorithms, idLength } from "@packwire/oid";
import { encodePackIndex, encodeReverseIndex } from "@packwire/pack-index";
import { indexPack } from "@packwire/packfile";
import { anyChunking, anyDamage, craftPack, sealPack } from "@packwire/testkit";
import { describe, expect, test } from "vitest";
import { git, gitBytes, objectsOf, tryGit } from "../../../../test/support/git.ts";
import {
  indexedByGit,
  oddHistory,
  ordinaryHistory,
  packMadeByGit,
} from "../../../../test/support/histories.ts";
import { appending, blobId, deltaSize } from "../../../../test/support/packs.ts";
import { expectBytes, expectFailure, forAll, valueOrGitError } from "../../../../test/support/properties.ts";
import { tempDir } from "../../../../test/support/temp.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  const index = (input, options) => indexPack(input, { hash, file: new MemoryFile(), ...options });
  const small = craftPack(
    [
      { base: blobId("base+", hash), data: appending("base+", "late") },
      { data: "base" },
      { base: 1, data: appending("base", "+") },
      { data: "" },
      { base: 1, data: appending("base", "sibling") },
    ],
    hash,
  );

  test.each([
    ["ofs-deltas", {}, {}],
    ["ref-deltas", { flags: [] }, {}],
    ["odd objects", { from: oddHistory(hash) }, { checks: { links: true } }],
    ["no room for bases", {}, { baseCacheSize: 0 }],
    ["three threads", {}, { threads: 3, file: undefined, checks: { links: true, fsck: { strict: true } } }],
    ["three threads and ref-deltas", { flags: [] }, { threads: 3, file: undefined }],
  ])("the index is git's: %s", async (_, how, options) => {
    const { pack, idx, rev } = packMadeByGit(hash, how);
    const indexed = await index(pack, options);
    expectBytes(encodePackIndex(indexed), idx);
    expectBytes(encodeReverseIndex(indexed), rev);
    expect(indexed.externalLinks).toEqual([]);
  });

  test.each([
    ["no objects", []],
    ["one object twice", [{ data: "a" }, { data: "a" }]],
    ["an object longer than any buffer", [{ data: Buffer.alloc(256 * 1024 * 3, "abcdefg") }]],
    [
      "a chain of 3,000",
      Array.from({ length: 3001 }, (_, depth) =>
        depth ? { base: depth - 1, data: appending({ length: depth }, "x") } : { data: "x" },
      ),
    ],
  ])("the index is git's: %s", async (_, entries) => {
    const pack = craftPack(entries, hash);
    expectBytes(encodePackIndex(await index(pack)), indexedByGit(pack, hash).idx);
  });

  test("chunking changes nothing, with a ref-delta before its base", () => {
    const { idx } = indexedByGit(small, hash);
    return forAll(anyChunking(small), async (chunks) =>
      expectBytes(encodePackIndex(await index(chunks)), idx),
    );
  });

  test("a damaged pack is refused, unless git indexes it the same", () =>
    forAll(anyDamage(small.subarray(0, -idLength(hash))), async (body) => {
      const pack = sealPack(body, hash);
      const indexed = await valueOrGitError(() => index(pack));
      if (indexed) expectBytes(encodePackIndex(indexed), indexedByGit(pack, hash).idx);
    }));

  const delta = (...bytes) => [{ data: "base" }, { base: 0, data: Uint8Array.of(...bytes) }];
  test.each([
    ["a size too small", [{ data: "abc", size: 2 }], "corrupt-pack", /offset 12: it declares 2 bytes/],
    ["a size of terabytes", [{ data: "abc", size: 2 ** 44 }], "corrupt-pack", /inflates to 3/],
    ["a copy outside the base", delta(4, 4, 0x91, 1, 4), "corrupt-pack", /outside its base/],
    ["a wrong base size", delta(5, 4, 0x90, 4), "corrupt-pack", /base of 5 bytes/],
    ["the reserved instruction", delta(4, 4, 0, 0x90, 4), "corrupt-pack", /malformed/],
    ["an insert past the delta's end", delta(4, 9, 9, 1), "corrupt-pack", /malformed/],
    ["a false result size", delta(4, ...deltaSize(2 ** 30), 0x90, 4), "corrupt-pack", /but makes 4/],
    ["a result over the limit", delta(4, ...deltaSize(2 ** 40), 0x90, 4), "limit-exceeded", /maxObjectSize/],
    [
      "a base inside an entry",
      [{ data: "base" }, { base: 0, baseDistance: 3, data: appending("base", "x") }],
      "corrupt-pack",
      /no entry starts/,
    ],
    [
      "a base before the pack",
      [{ base: 0, baseDistance: 5, data: "...." }],
      "corrupt-pack",
      /before the first/,
    ],
    ["a delta against itself", [{ base: 0, data: "...." }], "corrupt-pack", /itself/],
    [
      "a cycle",
      [
        { base: blobId("a", hash), data: Uint8Array.of(1, 1, 1, 98) },
        { base: blobId("b", hash), data: Uint8Array.of(1, 1, 1, 97) },
      ],
      "missing-object",
      /cycle/,
    ],
  ])("%s is refused, as by git", async (_, entries, code, message) => {
    const pack = craftPack(entries, hash);
    await expectFailure(index(pack), code, message);
    await expectFailure(index(pack, { threads: 2, file: undefined }), code, message);
    expect(
      tryGit(tempDir({ "p.pack": pack }), ["index-pack", `--object-format=${hash}`, "p.pack"]).status,
    ).not.toBe(0);
  });

  test("truncation, a wrong checksum, a false count and trailing bytes", async () => {
    for (let length = 0; length < small.length; length++)
      await expectFailure(index(small.subarray(0, length)), "corrupt-pack", /ends early/);
    await expectFailure(index(small.with(-1, small.at(-1) ^ 1)), "corrupt-pack", /checksum/);
    await expectFailure(index(small.with(8, 255)), "corrupt-pack");
    await expectFailure(index([small, Uint8Array.of(0)]), "corrupt-pack", /after the end/);
    await expectFailure(index(encodeText("<!DOCTYPE html>")), "corrupt-pack", /not a pack/);
    await expectFailure(index(small, { maxDeltaDepth: 1 }), "limit-exceeded", /maxDeltaDepth/);
  });

  test("a thin pack is completed into one that git accepts", async () => {
    const source = ordinaryHistory(hash);
    const thin = gitBytes(source, ["pack-objects", "-q", "--revs", "--thin", "--stdout"], {
      input: "main~9\n^main~12\n",
    });
    await expectFailure(index(thin), "missing-object");
    const objects = new Map(objectsOf(source).map((object) => [object.id, object]));
    const file = new MemoryFile();
    const indexed = await index(thin, {
      file,
      readBase: async (id) => objects.get(id),
      checks: { links: true },
    });
    expect(indexed.appended).toBeGreaterThan(0);
    expect(indexed.externalLinks).toContainEqual({
      id: git(source, ["rev-parse", "main~12"]),
      type: "commit",
    });
    expectBytes(encodePackIndex(indexed), indexedByGit(await collectBytes(streamRange(file)), hash).idx);
  });

  test("a link to an object of the wrong type is refused", () =>
    expectFailure(
      index(craftPack([{ data: "a" }, { type: "commit", data: `tree ${blobId("a", hash)}\n` }], hash), {
        checks: { links: true },
      }),
      "corrupt-pack",
      /named as a tree/,
    ));
});
