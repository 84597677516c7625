import { anyId, anyText } from "@packwire/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectFailure, forAll } from "../../../test/support/properties.ts";
import {
  abbreviateId,
  algorithmOf,
  compareIdAt,
  compareIds,
  firstByte,
  hashAlgorithms,
  hasPrefix,
  IdMap,
  IdSet,
  idFromBytes,
  idToBytes,
  isZeroId,
  parseId,
  parseIdPrefix,
  readId,
  writeId,
  zeroId,
} from "./index.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  test("an id goes to bytes and back, at any offset", () =>
    forAll(anyId(hash), fc.nat(8), (id, offset) => {
      const buffer = new Uint8Array(40);
      expect(writeId(id, buffer, offset)).toBe(offset + id.length / 2);
      expect([readId(buffer, offset, hash), idFromBytes(idToBytes(id)), parseId(id.toUpperCase())]).toEqual([
        id,
        id,
        id,
      ]);
      expect([firstByte(id), algorithmOf(id)]).toEqual([buffer[offset], hash]);
    }));

  test("ids order as their bytes", () =>
    forAll(anyId(hash), anyId(hash), (a, b) => {
      const order = Buffer.compare(Buffer.from(a, "hex"), Buffer.from(b, "hex"));
      expect([compareIds(a, b), Math.sign(compareIdAt(a, idToBytes(b), 0))]).toEqual([order, order]);
    }));

  test("what is not an id is refused", async () => {
    expect(isZeroId(zeroId(hash))).toBe(true);
    await forAll(anyText(), (text) =>
      expectFailure(() => parseId(`${text}g`.padEnd(zeroId(hash).length, "0"), hash), "invalid-id"),
    );
    await expectFailure(() => parseId(`${zeroId(hash)}\n`), "invalid-id");
    await expectFailure(() => readId(new Uint8Array(32), 13, hash), "invalid-id");
  });

  test("a map behaves as a Map does", () => {
    const key = fc.nat(60).map((number) => String(number).padStart(zeroId(hash).length, "0"));
    return forAll(
      fc.array(fc.tuple(key, fc.option(fc.nat(), { freq: 3 })), { maxLength: 200, size: "max" }),
      (steps) => {
        const [map, model] = [new IdMap(hash), new Map()];
        for (const [id, value] of steps) {
          if (value === null) expect(map.delete(id)).toBe(model.delete(id));
          else for (const each of [map, model]) each.set(id, value);
        }
        expect(new Map(map)).toEqual(model);
        expect(steps.map(([id]) => map.get(id))).toEqual(steps.map(([id]) => model.get(id)));
      },
    );
  });
});

test("a set numbers many members in the order they came", () => {
  const ids = Array.from({ length: 20_000 }, (_, number) => number.toString(16).padStart(40, "0"));
  const set = new IdSet("sha1", [...ids, ...ids]);
  expect([set.size, set.indexOf(ids[12_345]), set.at(77), set.has("f".repeat(40))]).toEqual([
    20_000,
    12_345,
    ids[77],
    false,
  ]);
});

test("abbreviations", async () => {
  const id = "abcdef0123".padEnd(40, "0");
  expect(abbreviateId(id, 4, [id, "abcdef0999".padEnd(40, "0")])).toBe("abcdef01");
  expect([hasPrefix(id, "ABCDE"), hasPrefix(id, "abcdf")]).toEqual([true, false]);
  await expectFailure(() => parseIdPrefix("abc"), "invalid-id");
});
