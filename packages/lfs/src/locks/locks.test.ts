import { readFileSync, writeFileSync } from "node:fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { connectLfsLocks, createLfsServer, listLocks } from "@packwire/lfs";
import { parseRemoteUrl } from "@packwire/protocol";
import { createServer } from "@packwire/server";
import { backendHost, directoryHost, fileLocksOf, hostHooks, memoryBackend } from "@packwire/store";
import { createHttpTransport } from "@packwire/transport-http";
import { createNodeHandler } from "@packwire/transport-http/node";
import { maintainHost } from "@packwire/upkeep";
import { describe, expect, onTestFinished, test } from "vitest";
import { commitFiles, workTreeWith } from "../../../../test/support/commits.ts";
import { gitAsync, runGit } from "../../../../test/support/git.ts";
import { expectFailure, toArray } from "../../../../test/support/properties.ts";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const MEDIA_TYPE = "application/vnd.git-lfs+json";

const clientOf = (url, username, options = {}) =>
  connectLfsLocks(
    { url: parseRemoteUrl(url), foreign: false },
    {
      transportFor: () => createHttpTransport({ credentials: username && { username, password: "-" } }),
      ...options,
    },
  );

/** Anyone may write, but for `reader`, and `stranger`, who may not read either. */
async function served(options = {}, host = backendHost(memoryBackend())) {
  const store = await host.create("r", { initialBranch: "main" });
  const hooks = hostHooks(host);
  const service = createServer({
    ...hooks,
    authenticate: ({ username }) => username,
    authorize: ({ user, access }) => user && user !== "stranger" && (user !== "reader" || access === "read"),
    ...options,
  });
  const endpoints = [createLfsServer(service, options).endpoint];
  const { url: base } = await serve(createNodeHandler(service, { endpoints }));
  onTestFinished(() => hooks.close().then(() => store.close()));
  const url = `${base}/r.git/info/lfs`;
  async function ask(user, resource, message, type = MEDIA_TYPE) {
    const response = await fetch(`${url}/${resource}`, {
      ...(message && { method: "POST", body: JSON.stringify(message) }),
      headers: { "content-type": type, ...(user && { authorization: `Basic ${btoa(`${user}:`)}` }) },
    });
    return { status: response.status, ...(await response.json()) };
  }
  return { host, store, base, ask, as: (user) => clientOf(url, user) };
}

const pathsOf = (locks) => locks.map(({ path }) => path);

describe("our server", () => {
  test("a path has one holder, who alone unlocks it unless another has leave to force", async () => {
    const mayForceUnlock = ({ user, name, lock }) => `${user} ${name} ${lock.owner}` === "boss r ann";
    const { as, ask } = await served({ mayForceUnlock });
    const [ann, bob] = [as("ann"), as("bob")];
    const [first, second] = [await ann.lock("art/a&b +%é?.psd"), await bob.lock("b")];
    expect(first).toMatchObject({ owner: "ann", lockedAt: expect.stringMatching(/^[\d-]{10}T[\d:]{8}Z$/) });
    for (const user of [ann, bob]) await expectFailure(user.lock(first.path), "locked", /locked by 'ann'/);
    expect(await ask("ann", "locks", { path: "b" })).toMatchObject({
      status: 409,
      lock: { id: second.id, path: "b", locked_at: second.lockedAt, owner: { name: "bob" } },
    });
    const filters = [
      {},
      { path: first.path },
      { id: second.id },
      { path: "b", id: first.id },
      { path: "art" },
    ];
    expect(await Promise.all(filters.map((filter) => toArray(bob.list(filter))))).toEqual([
      [first, second],
      [first],
      [second],
      [],
      [],
    ]);
    expect(await toArray(bob.verify())).toEqual([
      { ...second, isOurs: true },
      { ...first, isOurs: false },
    ]);

    await expectFailure(as("boss").unlock(first.id), "auth", /403.*locked by 'ann'/);
    await expectFailure(bob.unlock(first.id, { force: true }), "auth", /403.*may not force/);
    expect([await as("boss").unlock(first.id, { force: true }), await bob.unlock(second.id)]).toEqual([
      first,
      second,
    ]);
    await expectFailure(bob.unlock(second.id), "not-found", /no lock/);
    expect(await ask("ann", "locks/verify", {})).toEqual({ status: 200, ours: [], theirs: [] });
  });

  test("listing needs read access, and the rest write access", async () => {
    const { as, ask } = await served();
    const { id } = await as("ann").lock("a");
    const requests = [
      ["locks"],
      ["locks/verify", {}],
      ["locks", { path: "b" }],
      [`locks/${id}/unlock`, { force: true }],
    ];
    const statuses = (user) =>
      Promise.all(requests.map(async (request) => (await ask(user, ...request)).status));
    expect(await Promise.all(["", "stranger", "reader", "bob"].map(statuses))).toEqual([
      [401, 401, 401, 401],
      [403, 403, 403, 403],
      [200, 403, 403, 403],
      [200, 200, 201, 403],
    ]);
  });

  test("an owner is a user with a name", async () => {
    const open = await served({ authorize: () => true });
    expect((await open.ask("", "locks/verify", {})).status).toBe(200);
    expect((await open.ask("", "locks", { path: "a", owner: { name: "ann" } })).status).toBe(401);
    await open.ask("ann", "locks", { path: "a", owner: { name: "bob" } });
    expect(await toArray(open.as("ann").verify())).toMatchObject([{ owner: "ann", isOurs: true }]);

    const authenticate = ({ username }) => ({ login: username });
    await expectFailure((await served({ authenticate })).as("ann").lock("a"), "unsupported", /ownerOf/);
    const named = await served({ authenticate, ownerOf: ({ login }) => `@${login}` });
    expect((await named.as("ann").lock("a")).owner).toBe("@ann");
  });

  test("pages miss no lock, though others come and go between them", async () => {
    const { as, ask, store } = await served();
    const paths = Array.from({ length: 2001 }, (_, index) => `é ${1000 + index}`);
    await fileLocksOf(store).change(() =>
      paths.map((path) => ({ id: path, path, owner: "ann", lockedAt: "" })),
    );
    for (const listing of [as("bob").list(), as("bob").verify()])
      expect(pathsOf(await toArray(listing))).toEqual(paths);
    expect((await ask("ann", "locks?path=&id=&cursor=&limit=5000")).locks).toHaveLength(1000);
    const { ours, next_cursor: cursor } = await ask("ann", "locks/verify", { limit: 2 });
    for (const path of [paths[0], paths[2]]) await as("ann").unlock(path);
    const { locks } = await ask("ann", `locks?${new URLSearchParams({ cursor, limit: "1" })}`);
    expect(pathsOf([...ours, ...locks])).toEqual([paths[0], paths[1], paths[3]]);
  });

  test("bad requests and passed limits store nothing", async () => {
    const { as, ask, store } = await served({ maxLocks: 2 });
    for (const path of [undefined, 1, "", "/a", "a/", "a//b", "./a", "a/../b", "a\x1b[2J", "\udc80"])
      expect([path, (await ask("ann", "locks", { path })).status]).toEqual([path, 422]);
    const others = [
      ["locks", { path: "é".repeat(2049) }],
      ["locks", { path: "a" }, "text/plain"],
      ["locks/verify"],
      ["locks?limit=-1"],
      ["locks/verify", { cursor: 1 }],
      ["locks/other", {}],
    ];
    expect(await Promise.all(others.map(async (request) => (await ask("ann", ...request)).status))).toEqual([
      413, 415, 415, 422, 422, 404,
    ]);
    for (const path of ["...", ".a"]) await as("ann").lock(path);
    await expectFailure(as("ann").lock("c"), "http", /maxLocks \(2\)/);
    expect(pathsOf(await listLocks(store))).toEqual(["...", ".a"]);

    await fileLocksOf(store).change(([lock]) => [{ ...lock, owner: "x".repeat(1.5 * 2 ** 20) }]);
    await expectFailure(as("ann").lock("c"), "http", /bytes in all/);
  });

  test("a hook enforces locks, which outlast upkeep", async () => {
    async function preReceive({ store, user }) {
      const lock = (await listLocks(store)).find(({ owner }) => owner !== user);
      return !lock || `${lock.owner} has locked ${lock.path}`;
    }
    for (const kind of [undefined, directoryHost(nodeFileSystem, tempDir())]) {
      const { as, base, host } = await served({ preReceive }, kind);
      const source = workTreeWith({ a: "1" });
      const push = (user) => ["push", `${base.replace("//", `//${user}:-@`)}/r.git`, "main"];
      await as("ann").lock("a");
      await gitAsync(source, push("ann"));
      const [{ tasks }] = await toArray(maintainHost(host, { prune: new Date() }));
      expect(tasks).toContain("prune");
      commitFiles(source, { a: "2" });
      expect((await runGit(source, push("bob"))).stderr).toContain("ann has locked a");
    }
  });

  test("a list that is damaged, or of a later format, is left as it is", async () => {
    const { as, store } = await served({}, directoryHost(nodeFileSystem, tempDir()));
    const path = `${store.gitDir}/lfs-locks`;
    for (const [content, code] of [
      ['{"format":2}', "unsupported"],
      ['{"format":1,"locks":[null]}', "corrupt-ref"],
      ["{", "corrupt-ref"],
    ]) {
      writeFileSync(path, content);
      await expectFailure(listLocks(store), code);
      await expectFailure(as("ann").lock("a"), "http", /500: 'internal server error'/);
      expect(readFileSync(path, "utf8")).toBe(content);
    }
  });
});

describe("another server", () => {
  const wire = { id: "7/8", path: "a b", locked_at: "2020-02-03T04:05:06+00:00", owner: { name: "Ann Lee" } };
  const lock = { id: "7/8", path: "a b", lockedAt: wire.locked_at, owner: "Ann Lee" };

  /** Gives these answers in turn, and the last for ever. */
  async function scripted(answers, options) {
    const heard = [];
    const { url } = await serve(async (request, response) => {
      const body = Buffer.concat(await request.toArray()).toString();
      const { accept, "content-type": type } = request.headers;
      heard.push([`${request.method} ${request.url}`, ...(body ? [JSON.parse(body)] : [])]);
      const isTyped = accept === MEDIA_TYPE && (!body || type === MEDIA_TYPE);
      const [status, message] = isTyped ? (answers[heard.length - 1] ?? answers.at(-1)) : [406, {}];
      response.writeHead(status, { "content-type": MEDIA_TYPE }).end(JSON.stringify(message));
    });
    return { heard, client: clientOf(`${url}/lfs/`, undefined, options) };
  }

  test("is sent the specification's requests", async () => {
    const ref = { name: "refs/heads/main" };
    const answers = [
      [201, { lock: wire }],
      [200, { locks: [wire], next_cursor: "n&2" }],
      [200, { locks: [{ ...wire, owner: undefined }], next_cursor: "" }],
      [200, { ours: null, theirs: [wire], next_cursor: "2" }],
      [200, { ours: [wire], theirs: [] }],
      [200, { lock: wire }],
    ];
    const { client, heard } = await scripted(answers, { ref: ref.name });
    expect(await client.lock("a b")).toEqual(lock);
    expect(await toArray(client.list({ path: "a b" }))).toEqual([lock, { ...lock, owner: "" }]);
    expect(await toArray(client.verify())).toEqual([false, true].map((isOurs) => ({ ...lock, isOurs })));
    expect(await client.unlock("7/8", { force: true })).toEqual(lock);
    expect(heard).toEqual([
      ["POST /lfs/locks", { path: "a b", ref }],
      ["GET /lfs/locks?path=a+b&refspec=refs%2Fheads%2Fmain"],
      ["GET /lfs/locks?path=a+b&refspec=refs%2Fheads%2Fmain&cursor=n%262"],
      ["POST /lfs/locks/verify", { ref }],
      ["POST /lfs/locks/verify", { cursor: "2", ref }],
      ["POST /lfs/locks/7%2F8/unlock", { force: true, ref }],
    ]);
  });

  const list = (client) => toArray(client.list());
  test.for([
    ["has no locks", "unsupported", (client) => toArray(client.verify()), [404, {}]],
    ["has none yet", "unsupported", (client) => client.lock("a"), [501, {}]],
    ["will not name a holder", "locked", (client) => client.lock("a"), [409, { lock: wire }], [403, {}]],
    ["sends half a lock", "protocol", (client) => client.lock("a"), [201, { lock: { id: 1 } }]],
    ["sends no list", "protocol", list, [200, {}]],
    ["repeats a page", "protocol", list, [200, { locks: [], next_cursor: "1" }]],
    [
      "never ends",
      "limit-exceeded",
      list,
      ...["1", "2"].map((next) => [200, { locks: [], next_cursor: next }]),
    ],
    [
      "is not asked for an id that is a path",
      "invalid-argument",
      (client) => client.unlock(".."),
      [200, { lock: wire }],
    ],
    [
      "is not asked for an empty path",
      "invalid-argument",
      (client) => toArray(client.list({ path: "" })),
      [200, { locks: [] }],
    ],
  ])("that %s gives %s", async ([, code, call, ...answers]) => {
    await expectFailure(call((await scripted(answers, { maxPages: 2 })).client), code);
  });

  test("is not waited for after an abort", async () => {
    const controller = new AbortController();
    const { url } = await serve(() => controller.abort());
    await expectFailure(clientOf(url, undefined, { signal: controller.signal }).lock("a"), "aborted");
  });
});
