import { createHash, randomBytes } from "node:crypto";
import { readdirSync } from "node:fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { createLfsServer } from "@packwire/lfs";
import { backendHost, directoryHost, hostHooks, memoryBackend } from "@packwire/store";
import { createNodeHandler } from "@packwire/transport-http/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { commitFiles, expectSound, workTreeWith } from "../../../test/support/commits.ts";
import { git, gitAsync, runGit } from "../../../test/support/git.ts";
import { hasLfs, locationsWith, startGuarded } from "../../../test/support/guarded-server.ts";
import { host } from "../../../test/support/hosting.ts";
import { usePostgres } from "../../../test/support/postgres-hosting.ts";
import { serve } from "../../../test/support/servers.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";
import { createMonitoring, createServer } from "./index.ts";

const ACCESS = '[repository "*"]\nwrite = ann\n[repository "big"]\nquota = none';
const ok = { status: 0 };
const OVER = {
  status: expect.toSatisfy(Boolean),
  stderr: expect.stringContaining("over its quota of 100 KiB"),
};

function putLargeFile(url, content, headers = {}) {
  const id = createHash("sha256").update(content).digest("hex");
  return fetch(`${url}/info/lfs/objects/${id}`, { method: "PUT", body: content, headers });
}

describe.for(locationsWith(usePostgres()))("in %s", ([, locate]) => {
  test.each(["http", "ssh"])("a push over the quota is told so over %s, however large", async (scheme) => {
    const server = await startGuarded(await locate(), ACCESS, "--quota", "100k");
    const [ann, work] = [server.as("ann", scheme), workTreeWith({ a: randomBytes(60_000) })];
    expect(await ann(work, "push @/r main main:old")).toMatchObject(ok);
    const first = git(work, ["rev-parse", "main"]);
    for (const size of [60_000, 12_000_000]) {
      commitFiles(work, { b: randomBytes(size) });
      expect(await ann(work, "push @/r main")).toMatchObject(OVER);
    }
    expect(await ann(work, "push @/big main")).toMatchObject(ok);
    expect(await ann(work, `push @/r :old ${first}:refs/tags/v1`)).toMatchObject(ok);
    git(work, ["reset", "-q", "--hard", first]);
    commitFiles(work, { b: randomBytes(20_000) });
    expect(await ann(work, "push @/r main")).toMatchObject(ok);
  });

  test.runIf(hasLfs)("large files and objects share the quota", async () => {
    const server = await startGuarded(await locate(), ACCESS, "--quota", "100k");
    const token = await server.token("ann", "*", "--write");
    const [ann, work] = [server.as("ann", "http", token), workTreeWith({ a: randomBytes(30_000) })];
    const put = async (size) =>
      (await putLargeFile(`${server.http}/r`, randomBytes(size), { authorization: `Bearer ${token}` }))
        .status;
    expect(await ann(work, "push @/r main")).toMatchObject(ok);
    expect((await Promise.all([put(40_000), put(40_000), put(40_000)])).sort()).toEqual([200, 413, 413]);
    commitFiles(work, { b: randomBytes(40_000) });
    expect(await ann(work, "push @/r main")).toMatchObject(OVER);
    writeFiles(work, { "a.bin": randomBytes(40_000) });
    for (const line of ["add a.bin", "commit -m large"]) await ann(work, line);
    expect(await ann(work, "lfs push @/r main")).toMatchObject(OVER);
  });
});

test("pushes at once cannot pass the quota together, and those refused leave nothing", async () => {
  const { url, path } = await host({ quota: 100 * 1024 }, { empty: true });
  const works = [0, 1, 2, 3].map(() => workTreeWith({ a: randomBytes(60_000) }));
  const pushes = await Promise.all(works.map((work, n) => runGit(work, ["push", url, `main:b${n}`])));
  expect(pushes.sort((a, b) => a.status - b.status)).toMatchObject([ok, OVER, OVER, OVER]);
  expect(readdirSync(`${path}/objects`).sort()).toEqual(["info", "pack"]);
});

describe("a full disk", () => {
  const noSpace = () => Promise.reject(Object.assign(new Error("ENOSPC: /srv/secret"), { code: "ENOSPC" }));

  async function served(repositories) {
    const hooks = hostHooks(repositories, { create: true });
    onTestFinished(hooks.close);
    const server = createServer({ ...hooks, authorize: () => true });
    const endpoints = [createLfsServer(server).endpoint, createMonitoring(server, { metrics: true })];
    return (await serve(createNodeHandler(server, { endpoints }))).url;
  }

  test("is named to the pusher at whichever step of a push it strikes", async () => {
    let left = Infinity;
    const failing =
      (target, name) =>
      (...args) =>
        left-- > 0 ? target[name](...args) : noSpace();
    const fs = {
      ...nodeFileSystem,
      mkdir: failing(nodeFileSystem, "mkdir"),
      async open(...args) {
        const file = await nodeFileSystem.open(...args);
        return new Proxy(file, {
          get: (_, name) =>
            name === "write" ? failing(file, name) : (file[name]?.bind?.(file) ?? file[name]),
        });
      },
    };
    const root = tempDir();
    const url = `${await served(directoryHost(fs, root))}/r`;
    const work = workTreeWith({ a: "1" });
    await gitAsync(work, ["push", url, "main"]);
    commitFiles(work, { a: "2" });
    let steps = 0;
    for (; ; steps++) {
      left = steps;
      const { status, stderr } = await runGit(work, ["push", url, "main"]);
      if (status === 0) break;
      expect(stderr).toContain("the server has run out of disk space");
      expect(stderr).not.toContain("secret");
    }
    expect(steps).toBeGreaterThan(2);
    expectSound(`${root}/r.git`);
  });

  test("of a backend is named too, also for a large file", async () => {
    const url = `${await served(backendHost({ ...memoryBackend(), write: noSpace }))}/r`;
    const { stderr } = await runGit(workTreeWith({ a: randomBytes(20_000) }), ["push", url, "main"]);
    expect(stderr).toContain("the server has run out of disk space");
    expect((await putLargeFile(url, randomBytes(100))).status).toBe(507);
    const metrics = await (await fetch(new URL("/metrics", url))).text();
    for (const service of ["git-receive-pack", "other"])
      expect(metrics).toContain(`service="${service}",outcome="no-space"} 1\n`);
  });
});
