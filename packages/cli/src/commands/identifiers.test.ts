import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { words } from "../../../../test/support/compare.ts";
import { git, packwire, runPackwire } from "../../../../test/support/git.ts";
import { blobId } from "../../../../test/support/packs.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const FILES = { "a.txt": "one\r\n", "d/b": "two", "d/line\nfeed": "two", "d/ padded ": "", "caf\u00e9": "x" };

test("gitoid prints git's ids", async () => {
  const path = tempDir(FILES);
  const run = async (line, input) => (await packwire(path, ["gitoid", ...words(line)], { input })).stdout;
  const [one, two] = [blobId("one\r\n"), blobId("two")];
  expect(await run("a.txt -", "two")).toBe(`gitoid:blob:sha1:${one}  a.txt\ngitoid:blob:sha1:${two}  -\n`);
  expect(await run("--swhid a.txt")).toBe(`swh:1:cnt:${one}  a.txt\n`);
  expect(await run("--omnibor a.txt")).toBe(`gitoid:blob:sha256:${blobId("one\n", "sha256")}  a.txt\n`);
  expect(JSON.parse(await run("--sha256 --json -r d")).map(({ path, id }) => [path, id])).toEqual(
    ["d/ padded ", "d/b", "d/line\nfeed"].map((name) => [name, blobId(FILES[name], "sha256")]),
  );
  expect(await run(`--find gitoid:blob:sha1:${two.toUpperCase()} .`)).toBe('./d/b\n"./d/line\\nfeed"\n');
  expect(await runPackwire(path, ["gitoid", "nope", "d", "a.txt"])).toMatchObject({
    status: 1,
    stdout: `gitoid:blob:sha1:${one}  a.txt\n`,
  });
});

test("a list is checked however it was saved", async () => {
  const path = tempDir(FILES);
  const list = (await packwire(path, ["gitoid", "-r", "--sha256", "."])).stdout;
  const windows = `\ufeff\r\n${list.replaceAll("\n", "\r\n\r\n")}`;
  const check = (input) => runPackwire(path, ["gitoid", "--check", "-"], { input });
  for (const saved of [
    list,
    windows,
    Buffer.from(windows, "utf16le"),
    Buffer.from(windows, "utf16le").swap16(),
  ]) {
    const { status, stdout } = await check(saved);
    expect([status, stdout.match(/: OK$/gm).length]).toEqual([0, 5]);
  }
  writeFiles(path, { "a.txt": "one\n" });
  expect(await check(`${list}rubbish\n`)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("./a.txt: FAILED"),
    stderr: expect.stringContaining("line 6"),
  });
  expect((await check("\n")).status).toBe(1);
});

test("omnibor makes and verifies a graph, and sbom lists files", async () => {
  const path = tempDir(FILES);
  const inner = (await packwire(path, ["omnibor", "create", "d"])).stdout.trim();
  const outer = (await packwire(path, ["omnibor", "create", "--link", `a.txt=${inner}`])).stdout.trim();
  expect((await packwire(path, ["omnibor", "verify", outer, "a.txt", "d/b"])).stdout).toBe(
    `${outer}: OK\n${inner}: OK\na.txt: OK\nd/b: OK\n`,
  );
  expect((await runPackwire(path, ["omnibor", "verify", outer, "caf\u00e9"])).status).toBe(1);
  const sbom = async () =>
    (await packwire(path, ["sbom", "d", "--format", "spdx"], { env: { SOURCE_DATE_EPOCH: "0" } })).stdout;
  expect(JSON.parse(await sbom())).toMatchObject({
    name: "d",
    creationInfo: { created: "1970-01-01T00:00:00Z" },
    files: { length: 3 },
  });
  expect(await sbom()).toBe(await sbom());
});

test("an archive has the ids of its directory, and by its name alone its own", async () => {
  const path = tempDir(FILES);
  mkdirSync(`${path}/d/empty`);
  symlinkSync("b", `${path}/d/link`);
  execFileSync("tar", ["-czf", "x.tgz", "d"], { cwd: path });
  const input = readFileSync(`${path}/x.tgz`);
  const run = async (line, input) => (await packwire(path, words(line), { input })).stdout;
  const [plain, own, inside, piped, trees, kept, found, ...manifests] = await Promise.all([
    run("gitoid -r d"),
    run("gitoid -r x.tgz"),
    run("gitoid -a x.tgz"),
    run("gitoid -a -", input),
    run("gitoid --sha256 --type tree d x.tgz/d x.tgz"),
    run("gitoid --swhid d x.tgz/d"),
    run(`gitoid --find gitoid:blob:sha1:${blobId("two")} x.tgz/`),
    run("omnibor create d"),
    run("omnibor create -a -", input),
  ]);
  expect(own).toBe(`gitoid:blob:sha1:${git(path, ["hash-object", "x.tgz"])}  x.tgz\n`);
  expect([piped, inside.replaceAll("x.tgz/", "")]).toEqual([plain, plain]);
  for (const [outer, inner] of [trees.match(/^\S+/gm), kept.match(/^\S+/gm), manifests])
    expect(inner).toBe(outer);
  expect(found).toBe('x.tgz/d/b\n"x.tgz/d/line\\nfeed"\n');
  const list = `${inside}${trees}${kept}gitoid:blob:sha1:${blobId("")}  x.tgz/gone\n`;
  expect(await runPackwire(path, words("gitoid --check -"), { input: list })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^(?:.*: OK\n){8}x.tgz\/gone: FAILED\n$/),
  });
  expect((await runPackwire(path, words("gitoid -a --max-entries 2 x.tgz a.txt"))).stderr).toMatch(
    /'x.tgz': .*maxEntries.*\n.*'a.txt': it is not a tar/,
  );
});
