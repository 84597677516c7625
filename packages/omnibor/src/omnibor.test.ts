import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { Spec, Validation } from "@cyclonedx/cyclonedx-library";
import { decodeText, encodeText } from "@packwire/bytes";
import { MemoryFileSystem } from "@packwire/fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { compareGitoids, formatGitoid, gitoid, hashAlgorithms, hashObject } from "@packwire/oid";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { git } from "../../../test/support/git.ts";
import { blobId } from "../../../test/support/packs.ts";
import { expectFailure, forAll, toArray } from "../../../test/support/properties.ts";
import { tempDir } from "../../../test/support/temp.ts";
import { archiveId } from "./archives.ts";
import { directoryId, findFile, findFiles } from "./files.ts";
import { artifactId } from "./identify.ts";
import { decodeManifest } from "./manifest.ts";
import { ManifestStore } from "./manifest-store.ts";
import { toCycloneDx } from "./sbom/cyclonedx.ts";
import { describeFiles } from "./sbom/files.ts";
import { toSpdx } from "./sbom/spdx.ts";

const idOf = (bytes) =>
  hashObject(
    "blob",
    Buffer.from(Buffer.from(bytes).toString("latin1").replaceAll("\r\n", "\n"), "latin1"),
    "sha256",
  );

test("an artifact id takes CRLF for LF, and keeps a lone CR", async () => {
  expect((await artifactId("a\r\nb")).id).toBe(
    "62eed5e71f7a366dc0fdfc811482ed763c79656d1a26eebf338d2896d8998648",
  );
  await forAll(fc.array(fc.constantFrom(13, 10, 0)), async (bytes) =>
    expect((await artifactId(Uint8Array.from(bytes))).id).toBe(idOf(bytes)),
  );
  for (const pattern of ["\r\n", "\r", "x\r\r\n", "\n\r"]) {
    const large = Buffer.from(`x${pattern.repeat(1_100_000 / pattern.length)}`);
    expect((await artifactId([large])).id).toBe(idOf(large));
  }
});

test("manifests are sorted, stored, walked and verified", async () => {
  const fs = new MemoryFileSystem();
  const store = new ManifestStore(fs, "/o");
  const [a, b, c] = (await Promise.all(["a", "b", "c"].map((text) => artifactId(text)))).sort(compareGitoids);
  const inner = await store.write([{ artifact: a }]);
  const outer = await store.write([
    { artifact: c },
    { artifact: formatGitoid(b), manifest: inner },
    { artifact: b },
  ]);
  expect(
    decodeText(
      await fs.readFile(`/o/manifests/gitoid_blob_sha256/${outer.id.slice(0, 2)}/${outer.id.slice(2)}`),
    ),
  ).toBe(`gitoid:blob:sha256\n${b.id} manifest ${inner.id}\n${c.id}\n`);
  expect(await toArray(store.walk(outer))).toEqual([
    { id: outer, inputs: [{ artifact: b, manifest: inner }, { artifact: c }] },
    { id: inner, inputs: [{ artifact: a }] },
  ]);
  expect(await store.verify(outer)).toEqual([]);
  await (await fs.open(store.pathOf(inner), "append")).write(encodeText(`${c.id}\n`));
  expect(await store.verify(outer)).toMatchObject([{ code: "corrupt-object" }]);
  await expectFailure(
    () => decodeManifest(encodeText(`gitoid:blob:sha256\n${b.id}\n${a.id}\n`)),
    "corrupt-object",
    /line 3/,
  );
});

function project() {
  const path = tempDir({ "a.txt": "one\r\n", "a/b": "one\n", a0: "two", "run.sh": "two" });
  chmodSync(`${path}/run.sh`, 0o755);
  mkdirSync(`${path}/empty/inner`, { recursive: true });
  symlinkSync("a", `${path}/link`);
  writeFileSync(Buffer.from(encodeText(`${path}/raw\udcff`)), "");
  return path;
}

test.each(hashAlgorithms)("a directory and its archive get git's tree id (%s)", async (hash) => {
  const path = project();
  git(path, ["init", "-q", `--object-format=${hash}`]);
  git(path, ["add", "."]);
  expect((await directoryId(nodeFileSystem, path, { hash })).id).toBe(git(path, ["write-tree"]));
  const archive = execFileSync("tar", ["-cf", "-", "."], { cwd: path });
  for (const keepEmpty of [false, true])
    expect(await archiveId(archive, { hash, keepEmpty })).toEqual(
      await directoryId(nodeFileSystem, path, { hash, keepEmpty }),
    );
});

test("files are found by several kinds of id, each opened once", async () => {
  const path = project();
  const open = vi.fn(nodeFileSystem.open);
  const fs = { ...nodeFileSystem, open };
  const ids = [await gitoid("two"), await artifactId("one\n")];
  const found = async (options) =>
    (await toArray(findFiles(fs, path, ids, options))).map((match) => match.path.slice(path.length + 1));
  expect([await found(), open.mock.calls.length]).toEqual([["a/b", "a0", "run.sh"], 5]);
  expect(await found({ omnibor: true })).toEqual(["a.txt", "a/b", "a0", "run.sh"]);
  open.mockClear();
  expect([(await findFile(fs, path, ids)).path, open.mock.calls.length]).toEqual([`${path}/a/b`, 2]);
});

test("CycloneDX validates, and both formats have each file's checksum and ids", async () => {
  const files = await describeFiles(nodeFileSystem, project());
  const [cyclone, spdx] = [toCycloneDx, toSpdx].map((format) => format(files, { name: "p" }));
  expect(
    await new Validation.JsonStrictValidator(Spec.Version.v1dot6).validate(JSON.stringify(cyclone)),
  ).toBeNull();
  const sum = createHash("sha1").update("one\r\n").digest("hex");
  expect(cyclone.components[0]).toMatchObject({
    name: "a.txt",
    omniborId: [`gitoid:blob:sha256:${idOf("one\n")}`],
    swhid: [`swh:1:cnt:${blobId("one\r\n")}`],
  });
  expect(spdx.files.map(({ fileName }) => fileName)).toEqual([
    "./a.txt",
    "./a/b",
    "./a0",
    "./raw%FF",
    "./run.sh",
  ]);
  expect([cyclone.components[0].hashes[0].content, spdx.files[0].checksums[0].checksumValue]).toEqual([
    sum,
    sum,
  ]);
});
