import { readFileSync } from "node:fs";
import zlib from "node:zlib";
import { collectBytes, concatBytes, decodeText, encodeText } from "@packwire/bytes";
import { anyBytes, anyChunking, anyDamage } from "@packwire/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { gitInit, writeObject } from "../../../test/support/git.ts";
import { expectBytes, expectFailure, forAll, valueOrGitError } from "../../../test/support/properties.ts";
import { crc32, createInflater, deflate, deflateStream, inflate, inflateStream } from "./index.ts";

const text = encodeText(Array.from({ length: 3000 }, (_, line) => `line ${line % 70}\n`).join(""));
const compressed = deflate(text);

test("inflating undoes deflating, and says where the stream ended", () =>
  forAll(anyBytes(3000), fc.integer({ min: -1, max: 9 }), anyBytes(5), (data, level, after) => {
    const stream = deflate(data, level);
    const inflated = inflate(concatBytes([stream, after]));
    expectBytes(inflated.data, data);
    expectBytes(zlib.inflateSync(stream), data);
    expect(inflated.consumed).toBe(stream.length);
  }));

test("it reads what git wrote", () => {
  const repository = gitInit();
  const id = writeObject(repository, "blob", "hello\n");
  const file = readFileSync(`${repository}/.git/objects/${id.slice(0, 2)}/${id.slice(2)}`);
  expect(decodeText(inflate(file).data)).toBe("blob 6\0hello\n");
});

test("chunking changes nothing", () =>
  forAll(anyChunking(compressed), async (chunks) =>
    expectBytes(await collectBytes(inflateStream(chunks)), text),
  ));

test.each([0, 1, 1024, 5120, 300_000])("a stream of %i bytes", async (length) => {
  const data = Uint8Array.from({ length }, (_, index) => index % 251);
  const stream = deflateStream([data.subarray(0, 9), data.subarray(9)]);
  expectBytes(await collectBytes(inflateStream(stream)), data);
});

test("damage gives an error or the same data", () =>
  forAll(anyDamage(compressed), async (damaged) => {
    expectBytes((await valueOrGitError(() => inflate(damaged).data)) ?? text, text);
    expectBytes((await valueOrGitError(() => collectBytes(inflateStream(damaged)))) ?? text, text);
  }));

test("every truncation is noticed", async () => {
  const stream = deflate(encodeText("short"));
  for (let length = 0; length < stream.length; length++) {
    await expectFailure(() => inflate(stream.subarray(0, length)), "corrupt-zlib", /ends early/);
  }
});

test("limits and misuse are errors", async () => {
  expect(inflate(compressed, { maxSize: text.length }).data).toHaveLength(text.length);
  await expectFailure(() => inflate(compressed, { maxSize: text.length - 1 }), "limit-exceeded");
  await expectFailure(
    collectBytes(inflateStream([compressed, Uint8Array.of(0)])),
    "corrupt-zlib",
    /after the end/,
  );
  await expectFailure(() => createInflater().run(compressed, -1, new Uint8Array(1), 0), "invalid-argument");
  await expectFailure(() => deflate(text, 10), "invalid-argument");
});

test("CRC-32 has the standard check value, and continues", () => {
  expect(crc32(encodeText("6789"), crc32(new Uint8Array(0), crc32(encodeText("12345"))))).toBe(0xcbf43926);
});
