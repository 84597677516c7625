import { createHash } from "node:crypto";
import { anyBytes, anyChunking } from "@packwire/testkit";
import { describe, expect, test } from "vitest";
import { expectFailure, forAll } from "../../../test/support/properties.ts";
import { SHATTERED } from "../../../test/support/shattered.ts";
import { createSha1dc, Hasher, sha1dc } from "./hasher.ts";
import { createPlainKernel } from "./plain-kernel.ts";
import { listAttacks, rotate } from "./vectors.ts";
import { createWasmKernel } from "./wasm-kernel.ts";

const plain = (bytes) => createHash("sha1").update(bytes).digest("hex");
const hex = (bytes) => Buffer.from(bytes).toString("hex");

describe.each([
  ["WebAssembly", createWasmKernel()],
  ["JavaScript", createPlainKernel()],
])("%s", (_, kernel) => {
  function hash(chunks) {
    const hasher = new Hasher(kernel);
    for (const chunk of chunks) hasher.update(chunk);
    return hex(hasher.finish());
  }

  test("gives SHA-1 at every length around the padding", () => {
    const bytes = Uint8Array.from({ length: 70_000 }, (_, i) => Math.imul(i, i * 2654435761) >>> 13);
    for (const length of [...Array(330).keys(), 32_767, 32_768, 32_769, 70_000]) {
      expect(hash([bytes.subarray(0, 3), bytes.subarray(3, length + 3)])).toBe(
        plain(bytes.subarray(0, length + 3)),
      );
    }
    expect(hash([])).toBe(plain(""));
  });

  test("chunking changes nothing", () =>
    forAll(anyBytes(2000).chain(anyChunking), (chunks) =>
      expect(hash(chunks)).toBe(plain(Buffer.concat(chunks))),
    ));

  test.each([0, 1])("finds half %i of SHAttered, however it is cut and whatever follows", (half) => {
    expect(plain(SHATTERED[half])).toBe(plain(SHATTERED[1 - half]));
    return forAll(anyChunking(SHATTERED[half]), anyBytes(), (chunks, suffix) =>
      expectFailure(() => hash([...chunks, suffix]), "collision", plain(Buffer.concat([...chunks, suffix]))),
    );
  });

  test("the same blocks anywhere else collide with nothing", () => {
    for (const bytes of [SHATTERED[0].subarray(64), SHATTERED[0].subarray(0, 256), SHATTERED[0].with(3, 0)]) {
      expect(hash([bytes])).toBe(plain(bytes));
    }
  });
});

test("hashers can be interleaved", () => {
  const hashers = [createSha1dc(), createSha1dc()];
  for (let i = 0; i < 100; i++) hashers[i % 2].update(Uint8Array.of(i % 2, 1, 2));
  expect(hex(hashers[1].finish())).toBe(plain("\x01\x01\x02".repeat(50)));
  expect(hex(sha1dc(Buffer.from("abc")))).toBe("a9993e364706816aba3e25717850c26c9cd0d89d");
});

test("every attack has a condition that the kernel can start from, and a step that it saves", () => {
  for (const { conditions, meetingStep } of listAttacks()) {
    expect(conditions.some(([, , , , differ]) => differ)).toBe(true);
    expect([58, 65]).toContain(meetingStep);
  }
});

test("each of sixteen blocks is suspected of exactly the attacks whose conditions it meets", () => {
  const [kernel, attacks] = [createWasmKernel(), listAttacks()];
  let met = 0;
  for (let round = 0; round < 12_000; round++) {
    const input = createHash("shake128", { outputLength: 1024 }).update(String(round)).digest();
    const expected = Array.from({ length: 16 }, (_, block) => {
      const w = Array.from({ length: 16 }, (_, i) => input.readInt32BE(block * 64 + i * 4));
      for (let i = 16; i < 80; i++) w[i] = rotate(w[i - 3] ^ w[i - 8] ^ w[i - 14] ^ w[i - 16], 1);
      const holds = (test) => (((w[test[0]] >>> test[1]) ^ (w[test[2]] >>> test[3])) & 1) === test[4];
      return attacks.reduce((mask, { conditions }, index) => mask | (conditions.every(holds) << index), 0);
    });
    kernel.input.set(input);
    kernel.run(16);
    expect(kernel.suspects.join()).toBe(expected.join());
    for (const mask of expected) met |= mask;
  }
  expect(met).toBe(-1);
});
