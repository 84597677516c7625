import { existsSync, readdirSync, rmSync, utimesSync } from "node:fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { hashAlgorithms, hashObject } from "@packwire/oid";
import { createServer } from "@packwire/server";
import { backendHost, directoryHost, hostHooks, memoryBackend } from "@packwire/store";
import { PostgresHost } from "@packwire/store-postgres";
import { createNodeHandler } from "@packwire/transport-http/node";
import { maintain, maintainHost } from "@packwire/upkeep";
import { describe, expect, onTestFinished, test } from "vitest";
import {
  addCommits,
  commitFiles,
  expectSound,
  opened,
  refsOf,
  workTreeWith,
  writeHook,
} from "./support/commits.ts";
import { git, gitAsync, gitInit, gitLines, packwire, runPackwire } from "./support/git.ts";
import { hasPostgres, mirrorOf, usePostgres } from "./support/postgres-hosting.ts";
import { toArray } from "./support/properties.ts";
import { serve } from "./support/servers.ts";
import { tempDir, writeFiles } from "./support/temp.ts";

const NOW = new Date(8.64e15);
const postgres = usePostgres();
const hosts = {
  directory: async () => directoryHost(nodeFileSystem, tempDir()),
  backend: async () => backendHost(memoryBackend()),
  ...(hasPostgres && { postgres: async () => PostgresHost.connect((await postgres.createDatabase()).pool) }),
};

async function served(kind, options = {}) {
  const host = await hosts[kind]();
  const hooks = hostHooks(host, { create: true, initialBranch: "main" });
  const logs = [];
  const server = createServer({
    ...hooks,
    authorize: () => true,
    onUpkeep: (log) => logs.push(log),
    ...options,
  });
  const { url: base } = await serve(createNodeHandler(server));
  onTestFinished(() => hooks.close().then(() => host.close?.()));
  async function using(use, name = "r") {
    const store = await host.open(name);
    return use(store).finally(() => store.close());
  }
  const countPacks = () =>
    using(async ({ objects }) => {
      const { packs, release } = await objects.borrowPacks();
      return release().then(() => packs.length);
    });
  return { host, server, logs, base, url: `${base}/r`, using, countPacks };
}

async function pushEach(from, url, count) {
  addCommits(from, "refs/heads/main", count);
  for (const id of gitLines(from, ["rev-list", "--reverse", `-${count}`, "main"]))
    await gitAsync(from, ["push", "-q", url, `${id}:refs/heads/main`]);
}

async function expectServes(url, from) {
  const mirror = await mirrorOf(url);
  expect(refsOf(mirror, "refs/heads")).toBe(refsOf(from, "refs/heads"));
  expectSound(mirror);
}

/** A secret that was pushed, and then taken out of the branch by force. */
async function leak(url, hash = "sha1", between = async () => {}) {
  const from = workTreeWith({ a: "1" }, hash);
  const commit = commitFiles(from, { key: "hunter2" });
  await gitAsync(from, ["push", "-q", url, "main"]);
  await between();
  git(from, ["reset", "-q", "--hard", "HEAD~"]);
  await gitAsync(from, ["push", "-qf", url, "main"]);
  return { from, commit, secret: hashObject("blob", Buffer.from("hunter2"), hash) };
}

describe.each(Object.keys(hosts))("%s", (kind) => {
  test.each(hashAlgorithms)("pushes are followed by upkeep, which drops nothing (%s)", async (hash) => {
    const { url, server, logs, using, countPacks } = await served(kind);
    const { from, secret } = await leak(url, hash);
    await pushEach(from, url, 17);
    await server.idle();
    expect(logs).toMatchObject([{ name: "r", tasks: ["rewrite"] }]);
    expect(await countPacks()).toBeLessThan(6);
    await using(async ({ objects }) => {
      expect(await objects.has(secret)).toBe(true);
      expect(await objects.bitmap()).toBeDefined();
      expect(await objects.commitGraph()).toBeDefined();
    });
    await expectServes(url, from);
  });

  test("small packs are merged beside a large one, unless a setting forbids it", async () => {
    const { url, server, logs, using, countPacks } = await served(kind);
    const from = workTreeWith({ large: Buffer.from(crypto.getRandomValues(new Uint8Array(65_536))) });
    await gitAsync(from, ["push", "-q", url, "main"]);
    expect(await using(maintain)).toContain("rewrite");
    expect(await using(maintain)).toEqual([]);
    const set = (key, value) => using((store) => store.editConfig((file) => file.set(key, value)));
    await set("gc.autoPackLimit", "3");
    await set("receive.autogc", "false");
    await pushEach(from, url, 4);
    await server.idle();
    expect(await countPacks()).toBe(5);
    await set("receive.autogc", "true");
    await set("gc.autoPackLimit", "4");
    await pushEach(from, url, 1);
    await server.idle();
    expect([logs.map(({ tasks }) => tasks), await countPacks()]).toEqual([[["merge"]], 2]);
    await expectServes(url, from);
  });

  test.each(hashAlgorithms)(
    "a prune removes a secret, by its age, and not from a fork (%s)",
    async (hash) => {
      const { host, url, base, using } = await served(kind);
      const { from, commit, secret } = await leak(url, hash, async () =>
        (await host.fork("r", "fork")).close(),
      );
      const has = (name) => using(({ objects }) => objects.has(secret), name);
      await using((store) => maintain(store, { prune: new Date(Date.now() - 3_600_000) }));
      expect(await has("r")).toBe(true);
      const reports = await toArray(maintainHost(host, { prune: NOW }));
      expect(reports.map(({ name, tasks }) => [name, tasks.includes("prune")])).toEqual([
        ["fork", true],
        ["r", true],
      ]);
      expect([await has("r"), await has("fork")]).toEqual([false, true]);
      await expectServes(url, from);
      const fork = await mirrorOf(`${base}/fork`);
      expect(git(fork, ["rev-parse", "main"])).toBe(commit);
      expectSound(fork);
    },
  );

  test("a reflog does not keep what a prune was asked to remove", async () => {
    const { host, url, using } = await served(kind);
    await (await host.create("r")).close();
    await using((store) => store.editConfig((file) => file.set("core.logAllRefUpdates", "true")));
    const { secret } = await leak(url);
    expect(await using(({ refs }) => refs.readLog("refs/heads/main"))).toHaveLength(2);
    await using((store) => maintain(store, { prune: NOW }));
    expect(await using(({ objects }) => objects.has(secret))).toBe(false);
  });

  test("a prune takes nothing from a writer that relies on an unreachable commit", async () => {
    const { url, using } = await served(kind);
    const { from, commit } = await leak(url);
    await using(async ({ objects, refs }) => {
      const quarantine = await objects.quarantine();
      expect(await quarantine.has(commit)).toBe(true);
      const pruning = using((store) => maintain(store, { prune: NOW }));
      await Promise.race([pruning, new Promise((resume) => setTimeout(resume, 500))]);
      const transaction = await refs.prepare([{ name: "refs/heads/back", value: { id: commit } }], {
        objects: quarantine,
      });
      await quarantine.commit({ keep: true });
      await transaction.commit();
      await quarantine.rollback();
      await pruning;
    });
    git(from, ["branch", "back", commit]);
    await expectServes(url, from);
  });

  test.runIf(kind !== "directory")(
    "upkeep starts again when a prune takes a tip that it had listed",
    async () => {
      const { url, using } = await served(kind);
      const from = workTreeWith({ a: "1" });
      commitFiles(from, { key: "hunter2" });
      await gitAsync(from, ["push", "-q", url, "main"]);
      let hasRaced = false;
      async function race(store) {
        hasRaced = true;
        git(from, ["reset", "-q", "--hard", "HEAD~"]);
        await gitAsync(from, ["push", "-qf", url, "main"]);
        expect(await using((other) => maintain(other, { prune: NOW }))).toContain("prune");
        await store.objects.withPacks(async () => {});
      }
      const tasks = await using((store) => {
        async function list(options) {
          const listed = await store.refs.list(options);
          if (!hasRaced) await race(store);
          return listed;
        }
        const refs = { ...store.refs, list };
        return maintain(Object.create(store, { refs: { value: refs } }), { prune: NOW });
      });
      expect([hasRaced, tasks.includes("prune")]).toEqual([true, true]);
      await expectServes(url, from);
    },
  );

  test("pushes, upkeep and prunes at once lose nothing", async () => {
    const { host, url, server, logs, using } = await served(kind);
    await (await host.create("r")).close();
    await using((store) => store.editConfig((file) => file.set("gc.autoPackLimit", "2")));
    const from = gitInit();
    const branches = ["a", "b", "c"].map((name) => `refs/heads/${name}`);
    for (const branch of branches) addCommits(from, branch, 4);
    let isPushing = true;
    const pruning = (async () => {
      while (isPushing) {
        await using((store) => maintain(store, { prune: NOW }));
        await new Promise((resume) => setTimeout(resume, 20));
      }
    })();
    await Promise.all(
      branches.map(async (branch) => {
        for (const back of [3, 1, 2, 0])
          await gitAsync(from, ["push", "-qf", url, `${branch}~${back}:${branch}`]);
      }),
    ).finally(() => {
      isPushing = false;
    });
    await pruning;
    await server.idle();
    expect(logs.filter(({ error }) => error)).toEqual([]);
    await expectServes(url, from);
  });
});

describe("in a directory", () => {
  test("a prune keeps what another repository borrows", async () => {
    const { host, url, using } = await served("directory");
    const path = () => using(async ({ gitDir }) => gitDir);
    await leak(url, "sha1", async () =>
      git(await path(), ["clone", "-q", "--bare", "--shared", ".", "../borrower.git"]),
    );
    await toArray(maintainHost(host, { names: ["r"], prune: NOW }));
    expectSound(`${await path()}/../borrower.git`);
  });

  test("a push is followed by a sweep of old quarantines, locks and orphans, and by packing many refs", async () => {
    const { url, server, using } = await served("directory");
    const { from } = await leak(url);
    const path = await using(async ({ gitDir }) => gitDir);
    const old = [
      "objects/tmp_objdir-incoming-old",
      "refs/heads/old.lock",
      "packed-refs.lock",
      "objects/pack/pack-1.idx",
    ];
    const fresh = ["objects/tmp_objdir-incoming-new", "refs/heads/new.lock"];
    writeFiles(path, Object.fromEntries([...old, ...fresh].map((name) => [name, ""])));
    for (const name of old) utimesSync(`${path}/${name}`, 1e9, 1e9);
    await gitAsync(from, [
      "push",
      "-q",
      url,
      ...Array.from({ length: 40 }, (_, n) => `main:refs/tags/t${n}`),
    ]);
    await server.idle();
    expect([...old, ...fresh].filter((name) => existsSync(`${path}/${name}`))).toEqual(fresh);
    expect([readdirSync(`${path}/refs/tags`), gitLines(path, ["tag"]).length]).toEqual([[], 40]);
  });

  test("a rewrite that fails is reported, and the packs are merged all the same", async () => {
    const { url, server, logs, using, countPacks } = await served("directory");
    const { from } = await leak(url);
    const path = await using(async ({ gitDir }) => gitDir);
    writeFiles(path, { "refs/tags/broken": "nonsense" });
    git(path, ["config", "gc.autoPackLimit", "2"]);
    await pushEach(from, url, 2);
    await server.idle();
    expect([logs, await countPacks()]).toMatchObject([[{ error: { code: "corrupt-ref" } }], 1]);
  });

  test("`repos maintain` says what it did, and prunes only when asked", async () => {
    const { url, using } = await served("directory");
    const { secret } = await leak(url);
    const root = await using(async ({ gitDir }) => `${gitDir}/..`);
    const has = () => using(({ objects }) => objects.has(secret));
    const report = async (...args) => (await packwire(root, ["repos", ".", "maintain", ...args])).stdout;
    expect(await report()).toBe("r: pack-refs, rewrite\n");
    expect([await report("r.git"), await has()]).toEqual(["r: nothing to do\n", true]);
    expect(await runPackwire(root, ["repos", ".", "maintain", "r", "--prune", "soonish"])).toMatchObject({
      status: 128,
    });
    expect(await runPackwire(root, ["repos", ".", "maintain", "absent"])).toMatchObject({ status: 128 });
    await packwire(root, ["repos", ".", "maintain", "r", "--prune", "now"]);
    expect(await has()).toBe(false);
    expectSound(`${root}/r.git`);
  });

  test.each([[[]], [["--filter=blob:none"]]])("a client that fetches tidies up: %j", async (flags) => {
    const [origin, path] = [workTreeWith({ a: "1" }), tempDir()];
    git(origin, ["config", "uploadpack.allowFilter", "true"]);
    git(path, ["clone", "-q", "--no-local", "-c", "gc.autoPackLimit=3", ...flags, `file://${origin}`, "."]);
    const packs = () =>
      readdirSync(`${path}/.git/objects/pack`).filter((name) => name.endsWith(".pack")).length;
    async function fetchMore(fetch) {
      commitFiles(origin, { a: crypto.randomUUID() });
      return fetch();
    }
    const repository = await opened(path);
    for (let n = 0; n < 3; n++) await fetchMore(() => repository.fetch({ upkeep: false }));
    await fetchMore(() => packwire(path, ["fetch", "--no-auto-gc"]));
    writeHook(`${path}/.git`, "pre-auto-gc", "exit 1");
    await fetchMore(() => packwire(path, ["fetch"]));
    expect(packs()).toBeGreaterThanOrEqual(6);
    writeHook(`${path}/.git`, "pre-auto-gc", "exit 0");
    expect((await fetchMore(() => runPackwire(path, ["fetch"]))).stderr).toContain(
      "Auto packing the repository",
    );
    expect(packs()).toBe(1);
    rmSync(`${path}/.git/hooks/pre-auto-gc`);
    for (let n = 0; n < 3; n++) await fetchMore(() => repository.fetch());
    expect(packs()).toBe(1);
    expectSound(path);
  });
});
