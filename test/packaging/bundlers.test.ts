import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { promisify } from "node:util";
import { runInNewContext } from "node:vm";
import { build as esbuild } from "esbuild";
import { build as rolldown } from "rolldown";
import { describe, expect, test } from "vitest";
import webpack from "webpack";
import { git, gitBytes, runProgram } from "../support/git.ts";
import { tempDir } from "../support/temp.ts";

/** From 50,000 entries on, a pack is indexed with threads by default. */
const FILES = 51_000;

/** Serves a repository over HTTP, clones it, and prints its head and how many threads were started. */
const PROGRAM = `
  import { once } from "node:events";
  import { createServer as createHttpServer } from "node:http";
  import { dirname } from "node:path";
  import { isMainThread } from "node:worker_threads";
  import { createNodeHandler } from "@packwire/transport-http/node";
  import { clone } from "packwire";
  import { createServer, directoryHooks } from "packwire/node";

  if (!isMainThread) throw new Error("the program was started as a worker");
  let threads = 0;
  process.on("worker", () => threads++);

  async function main(source, target) {
    const server = createServer(directoryHooks(dirname(source)));
    const http = createHttpServer(createNodeHandler(server));
    await once(http.listen(0, "127.0.0.1"), "listening");
    const url = "http://127.0.0.1:" + http.address().port + "/r.git";
    const repository = await clone(url, target, { bare: true, threads: 2, config: [["pack.threads", "2"]] });
    await repository.gc();
    console.log(await repository.resolve("HEAD"), threads);
    await repository.close();
    http.close().closeAllConnections();
  }
  main(...process.argv.slice(2));`;

/** A project with our packages and what they need for HTTP. It has no ssh2, pg or better-sqlite3. */
function project() {
  const root = tempDir({ "main.mjs": PROGRAM });
  for (const folder of readdirSync("packages")) {
    if (["cli", "explorer", "store-postgres"].includes(folder)) continue;
    const { name } = JSON.parse(readFileSync(`packages/${folder}/package.json`, "utf8"));
    for (const part of ["package.json", "dist/bundled"])
      cpSync(`packages/${folder}/${part}`, `${root}/node_modules/${name}/${part}`, { recursive: true });
  }
  for (const name of ["@noble/hashes", "@zip.js/zip.js", "pako", "semver", "tar-stream", "undici"]) {
    const installed = [`packages/omnibor/node_modules/${name}`, `node_modules/${name}`].find(existsSync);
    mkdirSync(dirname(`${root}/node_modules/${name}`), { recursive: true });
    symlinkSync(realpathSync(installed), `${root}/node_modules/${name}`, "junction");
  }
  return root;
}

function repositoryOf(files) {
  const path = `${tempDir()}/r.git`;
  const changes = Array.from({ length: files }, (_, n) => {
    const content = `${"line\n".repeat(n < 2000 ? 400 : 0)}${n}\n`;
    return `M 644 inline ${n % 200}/${n}\ndata ${content.length}\n${content}`;
  });
  git(dirname(path), ["init", "-q", "--bare", "-b", "main", path]);
  git(path, ["fast-import", "--quiet"], {
    input: `commit refs/heads/main\ncommitter A <a@example.com> 1 +0000\ndata 0\n${changes.join("")}`,
  });
  return path;
}

const root = project();
const entry = `${root}/main.mjs`;

/** Returns how many threads the program started. */
async function expectToClone(source, args) {
  const directory = tempDir();
  const { status, stdout, stderr } = await runProgram(process.execPath, directory, [
    ...args,
    source,
    `${directory}/r`,
  ]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  const [head, threads] = stdout.split(" ");
  expect(head).toBe(git(source, ["rev-parse", "HEAD"]));
  git(`${directory}/r`, ["fsck", "--connectivity-only"]);
  return Number(threads);
}

const withEsbuild = (format) => (outfile) =>
  esbuild({ entryPoints: [entry], bundle: true, platform: "node", format, outfile });
const withRolldown = (format, name) => (file) =>
  rolldown({
    input: entry,
    platform: "node",
    logLevel: "silent",
    output: { format, dir: dirname(file), entryFileNames: name },
  });

async function withWebpack(file) {
  const stats = await promisify(webpack)({
    entry,
    target: "node",
    mode: "none",
    output: { path: dirname(file) },
  });
  expect(stats.toJson("errors-only").errors).toEqual([]);
}

describe("a program that serves and clones, away from node_modules", () => {
  const source = repositoryOf(FILES);

  test.each([
    ["esbuild, as CommonJS", "main.cjs", withEsbuild("cjs")],
    ["esbuild, as an ES module", "main.mjs", withEsbuild("esm")],
    ["rolldown", "main.mjs", withRolldown("esm", "main.mjs")],
    ["webpack", "main.js", withWebpack],
  ])("runs when bundled by %s", { timeout: 120_000 }, async (_, name, bundle) => {
    const file = `${tempDir()}/${name}`;
    await bundle(file);
    expect(await expectToClone(source, [file])).toBe(0);
  });
});

test("a page that identifies a tar's files bundles with nothing of Node's", async () => {
  const contents = `import { archiveId } from "@packwire/omnibor"; globalThis.id = archiveId(new Uint8Array(tar));`;
  const stdin = { contents, resolveDir: process.cwd() };
  const { outputFiles } = await esbuild({ stdin, bundle: true, platform: "browser", write: false });
  const source = repositoryOf(3);
  const page = {
    crypto,
    queueMicrotask,
    setTimeout,
    TextDecoder,
    TextEncoder,
    Uint8Array,
    Blob,
    performance,
  };
  runInNewContext(outputFiles[0].text, Object.assign(page, { tar: gitBytes(source, ["archive", "HEAD"]) }));
  expect((await page.id).id).toBe(git(source, ["rev-parse", "HEAD^{tree}"]));
});

describe("the work of threads", () => {
  const source = repositoryOf(2000);

  test("is done by both kinds, where they can start", async () => {
    expect(await expectToClone(source, [entry])).toBeGreaterThanOrEqual(2);
  });

  test("is done inline when they fail as they load", async () => {
    const broken = project();
    const threads = `${broken}/node_modules/@packwire/packfile/dist/bundled/threads`;
    for (const name of readdirSync(threads).filter((name) => name.endsWith("-worker.js")))
      writeFileSync(`${threads}/${name}`, 'throw new Error("broken");');
    expect(await expectToClone(source, [`${broken}/main.mjs`])).toBeGreaterThanOrEqual(2);
  });

  test("is done inline when Node's permission model forbids them", async () => {
    const flag = process.allowedNodeEnvironmentFlags.has("--permission")
      ? "--permission"
      : "--experimental-permission";
    const flags = [flag, "--allow-fs-read=*", "--allow-fs-write=*", "--no-warnings"];
    // The model forbids fsync too, so this program writes no repository.
    const code = `
      import { createReadStream } from "node:fs";
      import { indexPack } from "@packwire/packfile";
      console.log((await indexPack(createReadStream(process.argv[1]), { hash: "sha1", threads: 2 })).checksum);`;
    const pack = readdirSync(`${source}/objects/pack`).find((name) => name.endsWith(".pack"));
    const args = [...flags, "--input-type=module", "-e", code, `${source}/objects/pack/${pack}`];
    const { stdout, stderr } = await runProgram(process.execPath, root, args);
    expect(`pack-${stdout.trim()}.pack`, stderr).toBe(pack);
  });
});
