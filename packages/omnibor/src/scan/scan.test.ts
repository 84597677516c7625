import { execFileSync } from "node:child_process";
import { chmodSync, linkSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { decodeText, encodeText } from "@packwire/bytes";
import { nodeFileSystem as fs } from "@packwire/fs/node";
import { gitoid } from "@packwire/oid";
import { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js";
import fc from "fast-check";
import { pack } from "tar-stream";
import { expect, test } from "vitest";
import { git } from "../../../../test/support/git.ts";
import { expectFailure, forAll, toArray } from "../../../../test/support/properties.ts";
import { tempDir } from "../../../../test/support/temp.ts";
import { scanFiles } from "./scan.ts";

const scan = (input, options) =>
  scanFiles(input, async ({ content, size }) => (await gitoid(content, { size })).id, options);
const paths = async (input) => (await scan(input)).files.map(({ path }) => path);
const tar = (path, ...args) => execFileSync("tar", ["-C", path, "-cf", "-", ...args], { maxBuffer: 2 ** 26 });
const inChunks = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));

function project() {
  const long = `${"é".repeat(70)}/${"n".repeat(120)}`;
  const path = tempDir({ "a.txt": "one\r\n", "a/b": "", [long]: "long", run: "x".repeat(200_000) });
  chmodSync(`${path}/run`, 0o755);
  symlinkSync(long, `${path}/link`);
  linkSync(`${path}/run`, `${path}/twin`);
  writeFileSync(Buffer.from(encodeText(`${path}/raw\udcff${"w".repeat(110)}`)), "raw");
  return path;
}

async function tarOf(...entries) {
  const archive = pack();
  for (const { content = "", ...header } of entries) archive.entry(header, content);
  archive.finalize();
  return Buffer.concat(await toArray(archive));
}

async function zipOf(files, options) {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false, ...options });
  for (const [name, text] of Object.entries(files))
    await writer.add(name, new Uint8ArrayReader(encodeText(text)));
  return Buffer.from(await writer.close(encodeText("a comment")));
}

const replaced = (bytes, from, to) => Buffer.from(bytes.toString("latin1").replaceAll(from, to), "latin1");

test.each(["gnu", "posix"])("a %s tar lists what its directory does, however it comes", async (format) => {
  const path = project();
  mkdirSync(`${path}/empty/.git`, { recursive: true });
  const expected = await scan({ fs, path });
  expect([expected.files.length, expected.directories.length]).toEqual([7, 3]);
  const bytes = tar(path, `--format=${format}`, ".");
  expect(await scan(inChunks(bytes, 333))).toEqual({ ...expected, format: "tar" });
  const members = [gzipSync(bytes.subarray(0, 700)), gzipSync(bytes.subarray(700)), Buffer.alloc(9000)];
  for (const input of [members, Buffer.concat(members), inChunks(Buffer.concat(members), 7)])
    expect(await scan(input)).toEqual({ ...expected, format: "tar.gz" });
});

test.each(["tar", "tar.gz", "zip"])("git's %s lists what its work tree does", async (format) => {
  const path = project();
  git(path, ["init", "-q"]);
  git(path, ["add", "."]);
  const archive = `${tempDir()}/unnamed`;
  git(path, ["archive", `--format=${format}`, "-o", archive, git(path, ["write-tree"])]);
  const expected = { ...(await scan({ fs, path })), format };
  expect(await scan({ fs, path: archive })).toEqual(expected);
  expect(await scan(inChunks(readFileSync(archive), 1000))).toEqual(expected);
  expect((await scanFiles({ fs, path: archive }, async () => 0)).files).toHaveLength(7);
});

test.each([{ zip64: true }, { level: 0 }, { dataDescriptor: false }])(
  "a zip with %o is read",
  async (options) => {
    const files = { "a/b": "one", c: "" };
    expect((await scan(await zipOf(files, options))).files).toEqual(
      (await scan({ fs, path: tempDir(files) })).files,
    );
  },
);

test("any other file is listed alone, or refused", async () => {
  const path = `${tempDir({ "notes.gz": gzipSync("text") })}/notes.gz`;
  expect(await scan({ fs, path })).toMatchObject({
    format: "file",
    files: [{ path: "notes.gz", value: (await gitoid(readFileSync(path))).id }],
  });
  await expectFailure(() => scan([], { refusePlainFile: true }), "wrong-type");
});

test("names are taken as extracting takes them, or refused", async () => {
  const { files } = await scan(
    await tarOf({ name: "/a//./b", content: "old" }, { name: "a/b", content: "new" }),
  );
  expect(files).toMatchObject([{ path: "a/b", value: (await gitoid("new")).id }]);
  expect(await paths(await zipOf({ "a\\b": "" }, { msDosCompatible: true }))).toEqual(["a/b"]);
  for (const [archive, code, message] of [
    [tarOf({ name: "a/../../b" }), "unsafe-path", /unsafe name/],
    [zipOf({ "../b": "" }), "unsafe-path", /unsafe name/],
    [tarOf({ name: "a" }, { name: "a/b" }), "corrupt-object", /both a file and a directory/],
    [tarOf({ name: "a/b" }, { name: "a" }), "corrupt-object", /both a file and a directory/],
    [tarOf({ name: "a", type: "link", linkname: "b" }), "corrupt-object", /hard link/],
    [replaced(await zipOf({ name1: "", name2: "" }), "name2", "name1"), "corrupt-object", /two entries/],
  ])
    await expectFailure(async () => scan(await archive), code, message);
});

test("what cannot be read is refused by name", async () => {
  const path = tempDir();
  execFileSync("truncate", ["-s", "1M", `${path}/holes`]);
  for (const format of ["gnu", "posix"])
    await expectFailure(
      () => scan(tar(path, "-S", `--format=${format}`, "holes")),
      "unsupported",
      /'holes'.*sparse/,
    );
  const locked = await zipOf({ a: "one" }, { password: "p", zipCrypto: true });
  await expectFailure(() => scan(locked), "unsupported", /'a' is encrypted/);
});

test("damage is found", async () => {
  const plain = await tarOf({ name: "a", content: "one" }, { name: "b", content: "two" });
  const packed = gzipSync(plain);
  const stored = await zipOf({ name1: "same", name2: "same" }, { level: 0 });
  const overlapping = Buffer.from(stored);
  overlapping.writeUInt32LE(0, overlapping.lastIndexOf("PK\x01\x02") + 42);
  for (const bytes of [
    ...[514, 1024, 1100, 2048].map((length) => plain.subarray(0, length)),
    Buffer.concat([plain, plain]),
    packed.subarray(0, -1),
    Buffer.from(packed).fill(0, packed.length - 8, packed.length - 4),
    replaced(stored, "same", "sane"),
    stored.subarray(0, -30),
    replaced(overlapping, "name2", "name1"),
    overlapping,
  ])
    await expectFailure(() => scanFiles(bytes, async () => 0), "corrupt-object");

  const understated = await zipOf({ a: "0".repeat(100_000) }, { dataDescriptor: false });
  for (const at of [22, understated.indexOf("PK\x01\x02") + 24]) understated.writeUInt32LE(10, at);
  await expectFailure(() => scan(understated), "corrupt-object", /longer than it says/);

  const flat = { level: 0, dataDescriptor: false };
  const nested = await zipOf({ a: decodeText(await zipOf({ b: "x" }, flat)), b: "x" }, flat);
  nested.writeUInt32LE(nested.indexOf("PK\x03\x04", 4), nested.lastIndexOf("PK\x01\x02") + 42);
  await expectFailure(() => scan(nested), "corrupt-object", /'b': Overlapping/);

  const samples = [plain, packed, stored, await zipOf({ a: "one".repeat(50) }, { zip64: true })];
  await forAll(fc.tuple(fc.constantFrom(...samples), fc.nat(), fc.nat(255)), async ([sample, at, byte]) => {
    const bytes = Buffer.from(sample);
    bytes[at % bytes.length] = byte;
    await scan(bytes).catch((error) => expect(error.name).toBe("GitError"));
  });
});

test("limits stop an archive before its content is read", async () => {
  const content = "0".repeat(100_000);
  for (const bytes of [
    gzipSync(await tarOf({ name: "a/b/c", content })),
    await zipOf({ "a/b/c": content }),
  ]) {
    const refuses = (limits, message) =>
      expectFailure(() => scanFiles(bytes, () => expect.unreachable(), limits), "limit-exceeded", message);
    await refuses({ maxUnpackedSize: 99_999 }, /maxUnpackedSize/);
    await refuses({ maxEntries: 2 }, /maxEntries/);
    expect((await scan(bytes, { maxEntries: 3, maxUnpackedSize: 110_000 })).files).toHaveLength(1);
  }
});
