import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { collectBytes } from "@packwire/bytes";
import { hashAlgorithms, hashObject, objectTypes } from "@packwire/oid";
import { anyBytes, anyChunking, anyDamage } from "@packwire/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { gitBytes, gitInit, objectsOf } from "../../../../test/support/git.ts";
import { oddHistory } from "../../../../test/support/histories.ts";
import { expectFailure, forAll, valueOrGitError } from "../../../../test/support/properties.ts";
import { writeFiles } from "../../../../test/support/temp.ts";
import {
  decodeLooseObject,
  encodeLooseObject,
  encodeLooseStream,
  readLooseHeader,
  streamLooseContent,
} from "../index.ts";

const sample = { type: "blob", content: Uint8Array.from({ length: 2000 }, (_, index) => index % 13) };
const pathOf = (id) => `objects/${id.slice(0, 2)}/${id.slice(2)}`;

test("objects round-trip", () =>
  forAll(fc.constantFrom(...objectTypes), anyBytes(), (type, content) =>
    expect(decodeLooseObject(encodeLooseObject({ type, content }))).toEqual({ type, content }),
  ));

test.each(hashAlgorithms)("git and this read each other's files (%s)", async (hash) => {
  for (const { id, ...object } of objectsOf(oddHistory(hash))) {
    expect(decodeLooseObject(readFileSync(`${oddHistory(hash)}/${pathOf(id)}`))).toEqual(object);
  }
  const repository = gitInit(hash, "--bare");
  const id = hashObject("blob", sample.content, hash);
  writeFiles(repository, {
    [pathOf(id)]: await collectBytes(encodeLooseStream({ type: "blob", size: 2000 }, sample.content)),
  });
  expect(gitBytes(repository, ["cat-file", "blob", id])).toEqual(sample.content);
});

test("chunking changes nothing", () =>
  forAll(anyChunking(encodeLooseObject(sample)), async (chunks) => {
    expect(await readLooseHeader(chunks)).toEqual({ type: "blob", size: 2000 });
    expect(Buffer.compare(await collectBytes(streamLooseContent(chunks)), sample.content)).toBe(0);
  }));

test("damage gives an error or the same object", () =>
  forAll(anyDamage(encodeLooseObject(sample)), async (damaged) =>
    expect((await valueOrGitError(() => decodeLooseObject(damaged))) ?? sample).toEqual(sample),
  ));

test.each(["blob 4\0abc", "blob 2\0abc", "blob 03\0abc", "blob 999999999999\0", "file 0\0", "blob 3"])(
  "%j is refused",
  async (text) => {
    await expectFailure(() => decodeLooseObject(deflateSync(text)), "corrupt-object");
    await expectFailure(collectBytes(streamLooseContent(deflateSync(text))), "corrupt-object");
  },
);
