import { Readable } from "node:stream";
import { decodeText, encodeText, toSource } from "@packwire/bytes";
import { createSha1dc } from "@packwire/sha1dc";
import { expect, test } from "vitest";
import { gitInit, writeObject } from "../../../test/support/git.ts";
import { expectFailure } from "../../../test/support/properties.ts";
import { hashAlgorithms } from "./algorithm.ts";
import { gitoid, matchesGitoid } from "./gitoid.ts";
import {
  compareGitoids,
  formatGitoid,
  formatSwhid,
  parseGitoid,
  parseSwhid,
  toGitoid,
} from "./gitoid-uri.ts";

const EXAMPLE = "96236f8158b12701d5e75c14fb876c4a0f31b963";

test.each(hashAlgorithms)("every kind of content gets git's id (%s)", async (hash) => {
  const repository = gitInit(hash);
  for (const [type, bytes] of [
    ["blob", encodeText("")],
    ["tag", encodeText("\u00e9\r\n")],
    ["blob", new Uint8Array(9_000_000).fill(7)],
  ]) {
    const expected = { type, hash, id: writeObject(repository, type, bytes) };
    const halves = () => [bytes.subarray(0, 1), bytes.subarray(1)];
    for (const content of [
      decodeText(bytes),
      bytes,
      new Blob([bytes]),
      new Blob([bytes]).stream(),
      Readable.from(halves()),
      toSource(bytes),
    ]) {
      expect(await gitoid(content, { type, hash })).toEqual(expected);
    }
    expect(await gitoid(halves(), { type, hash, size: bytes.length })).toEqual(expected);
  }
});

test("a stream has to have its stated length", async () => {
  await expectFailure(gitoid([encodeText("abc")], { size: 4 }), "invalid-argument", /only 3/);
  await expectFailure(gitoid([encodeText("abc")], { size: 2 }), "invalid-argument", /more/);
});

test("URIs and SWHIDs are made, read as they are pasted, compared and matched", async () => {
  const value = await gitoid("example", { hash: createSha1dc });
  expect([formatGitoid(value), formatGitoid(value, { sha1cd: true }), formatSwhid(value)]).toEqual([
    `gitoid:blob:sha1:${EXAMPLE}`,
    `gitoid:blob:sha1cd:${EXAMPLE}`,
    `swh:1:cnt:${EXAMPLE}`,
  ]);
  expect([
    parseGitoid(` gitoid:blob:sha1cd:${EXAMPLE.toUpperCase()}\r\n`),
    parseSwhid(`swh:1:cnt:${EXAMPLE};origin=https://example.com`),
  ]).toEqual([value, value]);
  expect([
    compareGitoids(value, `swh:1:cnt:${EXAMPLE}`),
    Math.sign(compareGitoids(value, `swh:1:dir:${EXAMPLE}`)),
  ]).toEqual([0, -1]);
  expect([
    await matchesGitoid(formatGitoid(value), "example"),
    await matchesGitoid(value, "example\n"),
  ]).toEqual([true, false]);
  await expectFailure(async () => formatSwhid(await gitoid("", { hash: "sha256" })), "invalid-argument");
});

test.each([
  [EXAMPLE, /scheme/],
  [`gitoid:blob:${EXAMPLE}`, /3 parts/],
  [`gitoid:file:sha1:${EXAMPLE}`, /object type 'file'/],
  [`gitoid:blob:md5:${EXAMPLE}`, /algorithm 'md5'/],
  [`gitoid:blob:sha256:${EXAMPLE}`, /40 digits, and sha256 has 64/],
  [`gitoid:blob:sha1:${EXAMPLE.slice(1)}g`, /'g', which is not a hex digit/],
  [`swh:2:cnt:${EXAMPLE}`, /version/],
  [`swh:1:snp:${EXAMPLE}`, /'snp'/],
])("%s is refused", (text, problem) => expectFailure(() => toGitoid(text), "invalid-id", problem));

test("only with `truncate` may content be longer than its size, and it is never shorter", async () => {
  const bytes = new TextEncoder().encode("example and more");
  async function* endless() {
    yield bytes.subarray(0, 3);
    for (;;) yield bytes.subarray(3);
  }
  for (const content of [endless, () => bytes, () => "example and more", () => new Blob([bytes])]) {
    expect(await gitoid(content(), { size: 7, truncate: true })).toEqual(await gitoid("example"));
    expect(await gitoid(content(), { size: 0, truncate: true })).toEqual(await gitoid(""));
    await expect(gitoid(content(), { size: 7 })).rejects.toThrow("has more");
  }
  await expect(gitoid(bytes, { size: 99, truncate: true })).rejects.toThrow("only 16");
  await expect(gitoid(bytes, { truncate: true })).rejects.toThrow("a number of bytes");
});
