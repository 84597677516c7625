import { once } from "node:events";
import { connect, createServer } from "node:net";
import { GitError } from "@packwire/bytes";
import { hashObject } from "@packwire/oid";
import { encodeSideBand } from "@packwire/pktline";
import { clone, Repository } from "packwire";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { addCommits, expectSound, openHandedCopy, refsOf } from "../../../test/support/commits.ts";
import { startGitDaemon } from "../../../test/support/daemons.ts";
import { copyOf, git, gitBytes, gitLines, runPackwire, writeObject } from "../../../test/support/git.ts";
import { pkt } from "../../../test/support/hosting.ts";
import { listen, runHttpBackend } from "../../../test/support/http-backend.js";
import { serve, serveTampered } from "../../../test/support/servers.ts";
import { filesOf } from "../../../test/support/snapshots.ts";
import { tempDir } from "../../../test/support/temp.ts";

const daemon = await startGitDaemon();
const web = await listen(runHttpBackend);
afterAll(() => Promise.all([daemon.close(), web.close()]));

/** A proxy that cuts each connection once `budget` bytes have passed in one direction. */
async function cutter(target) {
  const proxy = { budget: Infinity, direction: "down", passed: { up: 0, down: 0 } };
  const server = createServer((client) => {
    const upstream = connect(new URL(target).port, "127.0.0.1");
    for (const [from, to, direction] of [
      [client, upstream, "up"],
      [upstream, client, "down"],
    ]) {
      from.on("error", () => {}).on("close", () => to.end());
      from.on("data", (chunk) => {
        const room =
          direction === proxy.direction ? Math.max(proxy.budget - proxy.passed[direction], 0) : Infinity;
        proxy.passed[direction] += chunk.length;
        to.write(
          chunk.subarray(0, room),
          () => room < chunk.length && [client, upstream].map((socket) => socket.destroy()),
        );
      });
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  proxy.url = target.replace(/\d+$/, server.address().port);
  proxy.allow = (budget, direction) =>
    Object.assign(proxy, { budget, direction, passed: { up: 0, down: 0 } });
  return proxy;
}

async function setUp(base, version, cloneFlags = []) {
  const remote = openHandedCopy();
  const path = tempDir();
  git(path, ["clone", "-q", "--bare", ...cloneFlags, `file://${remote}`, "."]);
  const open = async (directory) => {
    const repository = await Repository.open(directory, { version, http: { maxRetries: 0 } });
    onTestFinished(() => repository.close());
    return repository;
  };
  return { remote, path, open, url: base + remote };
}

describe.each([
  ["git://", 0, daemon.url],
  ["git://", 2, daemon.url],
  ["HTTP", 0, web.url],
  ["HTTP", 2, web.url],
])("%s, v%i", (_, version, target) => {
  test("a fetch that is cut anywhere changes nothing, and can be made again", async () => {
    const proxy = await cutter(target);
    const { remote, path, open, url } = await setUp(proxy.url, version, ["--depth=2"]);
    const tip = addCommits(remote, "refs/heads/main", 5);
    const request = { remote: url, refspecs: ["main:main"], depth: 12 };
    await (await open(copyOf(path))).fetch(request);
    const total = proxy.passed.down;
    const [before, repository] = [filesOf(path), await open(path)];
    for (let step = 0; step < 14; step++) {
      proxy.allow(Math.floor((total * 0.9 * step ** 2) / 13 ** 2), "down");
      await expect(repository.fetch(request)).rejects.toBeInstanceOf(GitError);
      expect(filesOf(path)).toEqual(before);
    }
    proxy.allow(Infinity);
    await repository.fetch(request);
    expect(git(path, ["rev-parse", "main"])).toBe(tip);
    expectSound(path);
  });

  test.runIf(version === 0)("so does a push", async () => {
    const proxy = await cutter(target);
    const { remote, path, open, url } = await setUp(proxy.url, version);
    const tip = addCommits(path, "refs/heads/main", 10);
    const [before, repository] = [[filesOf(path), refsOf(remote)], await open(path)];
    for (const budget of [0, 50, 200, 400, 700, 1500, 2500]) {
      proxy.allow(budget, "up");
      await expect(repository.push({ remote: url, refspecs: ["main"] })).rejects.toBeInstanceOf(GitError);
      expect([filesOf(path), refsOf(remote)]).toEqual(before);
    }
    proxy.allow(Infinity);
    await repository.push({ remote: url, refspecs: ["main"] });
    expect(git(remote, ["rev-parse", "main"])).toBe(tip);
  });

  test("an abort at any packet changes nothing", async () => {
    const { remote, path, open, url } = await setUp(target, version);
    addCommits(remote, "refs/heads/main", 5);
    const [before, repository] = [filesOf(path), await open(path)];
    let aborts = 0;
    for (let last = 0; ; last += 5, aborts++) {
      const controller = new AbortController();
      let seen = 0;
      const onPacket = () => seen++ === last && controller.abort();
      const error = await repository
        .fetch({ remote: url, refspecs: ["main:main"], signal: controller.signal, onPacket })
        .then(
          () => undefined,
          (reason) => reason,
        );
      if (!error) break;
      expect([error.code, filesOf(path)]).toEqual(["aborted", before]);
    }
    expect(aborts).toBeGreaterThan(2);
  });

  test("one new commit on a long history costs a few kilobytes", async () => {
    const proxy = await cutter(target);
    const { remote, path, open, url } = await setUp(proxy.url, version);
    addCommits(remote, "refs/heads/main", 1500);
    git(path, ["fetch", "-q", remote, "main:main"]);
    addCommits(remote, "refs/heads/main");
    await (await open(path)).fetch({ remote: url, refspecs: ["main:main"] });
    expect(proxy.passed.up + proxy.passed.down).toBeLessThan(8000);
  });
});

test("no ref moves to a commit that is here without its history", async () => {
  const remote = openHandedCopy();
  const path = copyOf(remote);
  addCommits(remote, "refs/heads/main", 3);
  const copy = (revision) => writeObject(path, "commit", gitBytes(remote, ["cat-file", "commit", revision]));
  copy("main~1");
  const pack = gitBytes(remote, ["pack-objects", "--revs", "--stdout"], { input: "main~1..main\n" });
  const { url } = await serveTampered((body) =>
    body.includes("packfile\n")
      ? pkt("packfile", encodeSideBand({ channel: "data", payload: pack }), 0)
      : body,
  );
  const before = refsOf(path);
  expect((await runPackwire(path, ["fetch", url + remote, "main:main"])).stderr).toMatch(/is missing/);
  expect(refsOf(path)).toBe(before);
});

test("a partial clone fetches what is read together in one request", async () => {
  const { url, requests } = await serve();
  const remote = openHandedCopy();
  const repository = await clone(url + remote, tempDir(), { bare: true, filter: "blob:none" });
  const ids = gitLines(remote, ["ls-tree", "-r", "--object-only", "main"]);
  requests.length = 0;
  const blobs = await Promise.all(ids.map((id) => repository.objects.read(id))).finally(() =>
    repository.close(),
  );
  expect(blobs.map(({ content }) => hashObject("blob", content, "sha1"))).toEqual(ids);
  expect(requests.filter(({ method }) => method === "POST")).toHaveLength(1);
});
