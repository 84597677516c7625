import { createHash } from "node:crypto";
import { encodeText, MemoryFile, toSource } from "@packwire/bytes";
import { encodeZetaIndex, openZetaIndex } from "@packwire/pack-index/zeta";
import { anyDamage } from "@packwire/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expectFailure, forAll, valueOrGitError } from "../../../../test/support/properties.ts";
import { writeZetaPack, ZetaPackSet } from "../zeta.ts";

const nameOf = (number) => createHash("sha256").update(`${number}`).digest("hex");
const object = (number, name = nameOf(number)) => ({ name, data: encodeText(`object ${number}`) });
const range = (start, length) => Array.from({ length }, (_, offset) => object(start + offset));

async function packOf(objects, options) {
  const file = new MemoryFile();
  const index = encodeZetaIndex(await writeZetaPack(file, objects.length, objects), options);
  return { pack: file.bytes, index };
}

test("every object of a set is found by name and by prefix, with or without times", async () => {
  const groups = [range(0, 40), range(30, 41), [], range(71, 2)];
  for (const times of [true, false]) {
    const packs = new ZetaPackSet(await Promise.all(groups.map((group) => packOf(group, { times }))));
    for (const wanted of groups.flat()) {
      expect(await packs.read(wanted.name)).toEqual(wanted);
      expect(await packs.read(wanted.name.slice(0, 9).toUpperCase())).toEqual(wanted);
    }
    expect([await packs.read(nameOf(-1)), await packs.read(nameOf(-1).slice(0, 9))]).toEqual([
      undefined,
      undefined,
    ]);
  }
});

test("a prefix is ambiguous across packs", async () => {
  const names = ["abcd2", "abcd1"].map((start) => start.padEnd(64, "0"));
  const packs = new ZetaPackSet(await Promise.all(names.map((name) => packOf([object(0, name)]))));
  expect(await packs.findByPrefix("abcd")).toEqual(names.toSorted());
  await expectFailure(() => packs.read("abcd"), "ambiguous");
  await expectFailure(() => packs.read("abc"), "invalid-id");
});

test("a lookup opens and reads only what it needs, and close closes that", async () => {
  const open = [];
  let bytesRead = 0;
  const watched = (label, bytes) => async () => {
    open.push(label);
    const read = (target, position) => {
      bytesRead += target.length;
      return toSource(bytes).read(target, position);
    };
    return { size: bytes.length, read, close: async () => void open.splice(open.indexOf(label), 1) };
  };
  const files = await Promise.all([0, 1, 2].map((number) => packOf(range(number * 4000, 4000))));
  const packs = new ZetaPackSet(
    files.map(({ pack, index }, at) => ({
      pack: watched(`pack ${at}`, pack),
      index: watched(`index ${at}`, index),
    })),
  );
  expect(await Promise.all([packs.read(nameOf(4001)), packs.read(nameOf(4002))])).toEqual(range(4001, 2));
  expect(open).toEqual(["index 0", "index 1", "pack 1"]);
  expect(bytesRead).toBeLessThan(files[0].index.length / 3);
  await packs.close();
  expect(open).toEqual([]);
  await expectFailure(() => packs.read(nameOf(1)), "io");
});

test("an index with 64-bit offsets is told from one with times", () =>
  forAll(fc.array(fc.tuple(fc.boolean(), fc.nat()), { maxLength: 8 }), fc.boolean(), async (rows, times) => {
    const entries = rows.map(([large, offset], at) => ({
      name: nameOf(at),
      offset: offset + (large ? 2 ** 33 : 0),
      crc32: Number.parseInt(nameOf(offset).slice(0, 8), 16),
    }));
    const index = await openZetaIndex(encodeZetaIndex({ packChecksum: nameOf(0), entries }, { times }));
    for (const entry of entries) expect(await index.find(entry.name)).toEqual(entry);
  }));

test("another pack's index is refused, and a failure to open is not remembered", async () => {
  const [own, other] = [await packOf(range(0, 1)), await packOf(range(1, 1))];
  const tries = [other.pack, own.pack];
  const packs = new ZetaPackSet([{ index: own.index, pack: async () => tries.shift() }]);
  await expectFailure(() => packs.read(nameOf(0)), "corrupt-pack", /does not match its index/);
  expect(await packs.read(nameOf(0))).toEqual(object(0));
});

test("damage never gives other bytes", async () => {
  const files = await packOf(range(0, 6));
  await forAll(
    fc
      .constantFrom("pack", "index")
      .chain((key) => anyDamage(files[key]).map((bytes) => ({ ...files, [key]: bytes }))),
    (damaged) =>
      valueOrGitError(async () => {
        const found = await new ZetaPackSet([damaged]).read(nameOf(3));
        if (found) expect(found).toEqual(object(3));
      }),
  );
});
