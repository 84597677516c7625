import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { randomNumbers } from "../../../../test/support/generate.js";
import { CachedFile } from "./cached-file.ts";

const [KIB, MIB] = [2 ** 10, 2 ** 20];
const content = randomBytes(6 * MIB + 123);

function farFile(cacheSize, { readUnit, fails = () => false } = {}) {
  const reads = [];
  async function read(offset, length) {
    reads.push([offset, length]);
    await new Promise(setImmediate);
    if (fails()) throw new Error("no answer");
    return content.subarray(offset, offset + length);
  }
  return { reads, file: new CachedFile({ size: content.length, read, readUnit }, cacheSize) };
}

async function isRight(file, position, length) {
  const target = new Uint8Array(length);
  await file.read(target, position);
  return content.subarray(position, position + length).equals(target);
}

function bytesAtHand(file) {
  let total = 0;
  for (let at = 0; at < 6 * MIB; at += 32 * KIB) if (file.readNow(new Uint8Array(1), at)) total += 32 * KIB;
  return total;
}

test.each([
  [0, 1],
  [100 * KIB, 1],
  [MIB, MIB],
  [64 * MIB, 1],
])(
  "readers that share a cache of %i bytes get the right bytes, and it keeps no more",
  async (size, readUnit) => {
    const random = randomNumbers(size + 1);
    const files = [farFile(size, { readUnit }), farFile(size, { readUnit })];
    const readers = Array.from({ length: 6 }, async (_, reader) => {
      for (let round = 0; round < 30; round++) {
        const position = random(content.length);
        const length = Math.min(random(2) ? random(100) : random(MIB), content.length - position);
        expect(await isRight(files[reader % 2].file, position, length)).toBe(true);
      }
    });
    await Promise.all(readers);
    expect(files.flatMap(({ reads }) => reads).filter(([offset]) => offset % readUnit !== 0)).toEqual([]);
    expect(bytesAtHand(files[0].file) + bytesAtHand(files[1].file)).toBeLessThanOrEqual(size);
    for (const { file } of files) await file.close();
  },
);

test("a few reads fetch little, and a scan fetches each byte once, in few requests", async () => {
  const { file, reads } = farFile(256 * MIB);
  const fetched = () => reads.reduce((sum, [, length]) => sum + length, 0);
  for (const position of [0, 3 * MIB, 5 * MIB]) await isRight(file, position, 100);
  expect(fetched()).toBe(96 * KIB);
  await isRight(file, 0, 2 * MIB);
  for (let at = 0; at < content.length; at += 64 * KIB)
    await isRight(file, at, Math.min(64 * KIB, content.length - at));
  expect([fetched(), reads.length < 12]).toEqual([content.length, true]);
  await file.close();
});

test("a read that fails can be tried again, and one past the end fails", async () => {
  let failures = 1;
  const { file } = farFile(MIB, { fails: () => failures-- > 0 });
  await expect(isRight(file, 0, 10)).rejects.toThrow("no answer");
  expect(await isRight(file, 0, 10)).toBe(true);
  await expect(isRight(file, content.length - 1, 2)).rejects.toMatchObject({ code: "io" });
  await file.close();
});
