import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { hashAlgorithms } from "@packwire/oid";
import { memoryBackend } from "@packwire/store";
import { backendSuite } from "@packwire/testkit";
import { describe, expect, onTestFinished, test } from "vitest";
import { commitFiles, expectSound, refsOf, workTreeWith } from "../support/commits.ts";
import { CURRENT_BIN, hasCurrent } from "../support/current.ts";
import { available } from "../support/daemons.ts";
import { git, gitAsync, runGit } from "../support/git.ts";
import { hasLfs, withLfs } from "../support/guarded-server.ts";
import { ordinaryHistory } from "../support/histories.ts";
import { mirrorOf } from "../support/postgres-hosting.ts";
import { tempDir, writeFiles } from "../support/temp.ts";

const installed = (name, path) =>
  available(`${name} (npm ci --prefix test/runtimes)`, resolve("test/runtimes/node_modules", path));
const ALL_PASSED = { passed: backendSuite(memoryBackend).length, failures: [] };

/** Defines `runSuite(create)`. */
const SUITE = `import { backendSuite } from "@packwire/testkit";
  async function runSuite(create) {
    const result = { passed: 0, failures: [] };
    for (const { name, run } of backendSuite(create))
      await run().then(() => result.passed++, (error) => result.failures.push(name + ": " + error.message));
    return result;
  }`;

test.for([
  ["node:sqlite", `${CURRENT_BIN}/node`, hasCurrent("node")],
  ["bun:sqlite", resolve("test/runtimes/node_modules/.bin/bun"), installed("bun", ".bin/bun")],
])("a file passes the suite with %s", async ([, program, isThere], { skip }) => {
  skip(!isThere);
  const code = `${SUITE}
    import { openSqliteBackend } from "@packwire/store-sqlite/node";
    const open = () => openSqliteBackend(${JSON.stringify(`${tempDir()}/`)} + Math.random());
    console.log(JSON.stringify(await runSuite(open)));`;
  const { stdout } = await promisify(execFile)(program, ["--eval", code]);
  expect(JSON.parse(stdout)).toEqual(ALL_PASSED);
});

describe.runIf(installed("miniflare", "miniflare")).each([
  ["a Durable Object", false],
  ["R2", true],
])("in %s", (_, inR2) => {
  async function start(code) {
    const { EXAMPLE, startWorker } = await import("./miniflare.js");
    const started = await startWorker(code ?? EXAMPLE, { inR2 });
    onTestFinished(() => started.worker.dispose());
    return started;
  }

  test("a backend passes the suite", async () => {
    const { base } = await start(`${SUITE}
      import { r2Backend } from "@packwire/store-s3";
      import { sqliteBackend } from "@packwire/store-sqlite";
      export class Repository {
        constructor({ storage }, { BUCKET }) {
          this.create = () =>
            BUCKET ? r2Backend(BUCKET, { prefix: crypto.randomUUID() }) : storage.deleteAll().then(() => sqliteBackend(storage.sql));
        }
        async fetch() {
          return Response.json(await runSuite(this.create));
        }
      }
      export default { fetch: (request, { REPOSITORIES }) => REPOSITORIES.get(REPOSITORIES.newUniqueId()).fetch(request) };`);
    expect(await (await fetch(base)).json()).toEqual(ALL_PASSED);
  }, 240_000);

  test.each(hashAlgorithms)("the example takes pushes and serves clones (%s)", async (hash) => {
    const [{ url }, source, work] = [await start(), ordinaryHistory(hash), tempDir()];
    await gitAsync(source, ["push", "-q", "--mirror", url]);
    const mirror = await mirrorOf(url);
    expect(refsOf(mirror)).toBe(refsOf(source));
    await gitAsync(work, ["clone", "-q", url.replace(/\.git$/, ""), "."]);
    // This goes up in parts, and is followed by enough pushes for a repack.
    for (let push = 0; push < (hash === "sha1" ? 18 : 1); push++) {
      commitFiles(
        work,
        push === 0 ? { a: randomBytes(5 * 2 ** 20), b: randomBytes(4 * 2 ** 20) } : { c: `${push}` },
      );
      await gitAsync(work, ["push", "-q"]);
    }
    await gitAsync(mirror, ["fetch", "-q"]);
    expect(git(mirror, ["rev-parse", "main"])).toBe(git(work, ["rev-parse", "main"]));
    expectSound(mirror);
    expect((await runGit(work, ["ls-remote", url.replace("sesame", "guess")])).stderr).toContain(
      "Authentication failed",
    );
  });

  test.runIf(hasLfs)("the example keeps large files", async () => {
    const [{ url }, env, content] = [await start(), withLfs(), randomBytes(300_000)];
    const [work, clone] = [workTreeWith({ a: "1" }), tempDir()];
    writeFiles(work, { "a.bin": content });
    for (const line of ["add a.bin", "commit -m large", `lfs push ${url} main`, `push ${url} main`])
      await gitAsync(work, line.split(" "), { env });
    await gitAsync(clone, ["clone", "-q", url, "."], { env });
    expect(readFileSync(`${clone}/a.bin`).equals(content)).toBe(true);
  });
});
