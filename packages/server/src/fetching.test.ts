import fs from "node:fs";
import { MemoryFileSystem } from "@packwire/fs";
import { hashAlgorithms } from "@packwire/oid";
import { createServer } from "@packwire/server";
import { initStore } from "@packwire/store";
import { craftPack } from "@packwire/testkit";
import { createFetchHandler } from "@packwire/transport-http";
import { createNodeHandler } from "@packwire/transport-http/node";
import express from "express";
import isomorphic from "isomorphic-git";
import http from "isomorphic-git/http/node";
import { clone, listRemote, Repository } from "packwire";
import { afterAll, describe, expect, test } from "vitest";
import { expectSound, openHandedCopy, refsOf } from "../../../test/support/commits.ts";
import { cases, words } from "../../../test/support/compare.ts";
import { git, gitAsync, gitLines, runGit, writeObject } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { ahead, commandV2, host, pkt, post } from "../../../test/support/hosting.ts";
import { listen, runHttpBackend } from "../../../test/support/http-backend.js";
import { serve } from "../../../test/support/servers.ts";
import { stateOf } from "../../../test/support/snapshots.ts";
import { tempDir } from "../../../test/support/temp.ts";

const reference = await listen(runHttpBackend);
afterAll(() => reference.close());

test.each(
  cases`
    clone --depth=3 --no-single-branch; fetch --depth=8; fetch --deepen=3; fetch --depth=2; fetch --unshallow
    clone --shallow-since=1600072000; fetch --shallow-since=1600036000
    clone --shallow-exclude=v20; fetch --shallow-exclude=v10
    clone --single-branch -b topic/one; fetch origin main
    clone --filter=blob:none; checkout -q v10
    clone --filter=tree:0; log -3 -p
    clone --filter=combine:blob:limit=1300+tree:3 --bare
  `.flatMap((line, index) => [0, 2].map((version) => [line, hashAlgorithms[index % 2], version])),
)("git gets from us what it gets from git: %s (%s, v%i)", async (lines, hash, version) => {
  const states = [];
  for (const url of [reference.url + openHandedCopy(hash), (await host({}, { hash })).url]) {
    const path = tempDir();
    for (const line of lines.split("; "))
      await gitAsync(path, [
        "-c",
        `protocol.version=${version}`,
        ...words(line),
        ...(line.startsWith("clone") ? [url, "."] : []),
      ]);
    const { refs, shallow, objects, fsck } = stateOf(path);
    states.push({ refs, shallow, objects, fsck });
  }
  expect(states[1]).toEqual(states[0]);
});

test.each([0, 2])("a shallow repository, and an empty one, are served (v%i)", async (version) => {
  const { root, base } = await host({}, { empty: true });
  git(root, ["clone", "-q", "--bare", "--depth=3", `file://${ordinaryHistory()}`, "shallow.git"]);
  for (const name of ["shallow", "r"])
    await gitAsync(root, ["-c", `protocol.version=${version}`, "clone", `${base}/${name}`, `copy-${name}`]);
  expect(git(`${root}/copy-shallow`, ["rev-list", "HEAD"])).toBe(
    git(`${root}/shallow.git`, ["rev-list", "HEAD"]),
  );
  expect(git(`${root}/copy-r`, ["symbolic-ref", "HEAD"])).toBe(
    version === 2 ? "refs/heads/main" : "refs/heads/master",
  );
});

test.each(["", "multi_ack", "multi_ack_detailed", "multi_ack_detailed no-done"])(
  "negotiation with %j is answered as git answers it",
  async (mode) => {
    const { url, path } = await host();
    const [tip, first, second] = gitLines(path, ["rev-parse", "main", "main~8", "main~7"]);
    for (const haves of [["1".repeat(40)], [first, second]]) {
      for (const end of [0, "done"]) {
        const body = pkt(`want ${tip} side-band-64k ${mode}`, 0, ...haves.map((id) => `have ${id}`), end);
        const answers = await Promise.all(
          [reference.url + path, url].map(async (base) =>
            (await post(base, "upload-pack", body)).text.match(/(?<=^00..)(?:ACK .*|NAK)$|PACK/gm),
          ),
        );
        expect(answers[1]).toEqual(answers[0]);
      }
    }
  },
);

test("ref-in-want, object-info and wait-for-done", async () => {
  const { url, path } = await host();
  const [tip, blob] = gitLines(path, ["rev-parse", "main", "main:d0/f0.txt"]);
  expect((await commandV2(url, "fetch", "want-ref refs/heads/main", "done")).text).toMatch(
    new RegExp(`wanted-refs\n....${tip} refs/heads/main\n0001....packfile`),
  );
  expect((await commandV2(url, "fetch", "want-ref refs/heads/nope", "done")).text).toMatch(/ERR unknown ref/);
  expect((await commandV2(url, "object-info", "size", `oid ${blob}`)).text).toContain(
    `${blob} ${git(path, ["cat-file", "-s", blob])}\n`,
  );
  expect(
    (await gitAsync(ahead(), ["fetch", "--negotiate-only", "--negotiation-tip=main", url])).stdout,
  ).toContain(tip);
});

describe.each([
  ["hideRefs", { hideRefs: ["refs/heads", "!refs/heads/main"] }],
  ["filterRefs", { filterRefs: (_, refs) => refs.filter(({ name }) => !/topic/.test(name)) }],
  ["authorizeRef", { authorizeRef: (_, name) => !/topic/.test(name) }],
])("what %s hides", (_, options) => {
  test("cannot be listed, fetched, described, deepened or pushed to", async () => {
    const { url, path } = await host(options);
    const [hidden, blob, tip] = gitLines(path, ["rev-parse", "topic/one", "topic/one:aside", "main"]);
    for (const version of [0, 2])
      expect(
        (await gitAsync(".", ["-c", `protocol.version=${version}`, "ls-remote", url])).stdout,
      ).not.toContain(hidden);
    for (const id of [hidden, blob, "1".repeat(40)]) {
      expect((await commandV2(url, "fetch", `want ${id}`, "done")).text).toMatch(
        /^....ERR .*not our ref \w+$/,
      );
      expect((await post(url, "upload-pack", pkt(`want ${id}`, 0, "done"))).text).toMatch(/not our ref/);
      expect((await commandV2(url, "object-info", "size", `oid ${id}`)).text).toContain(`${id} \n`);
    }
    expect((await commandV2(url, "fetch", "want-ref refs/heads/topic/one", "done")).text).toMatch(
      /unknown ref/,
    );
    expect(
      (await commandV2(url, "fetch", `want ${tip}`, `shallow ${hidden}`, "deepen 2147483647", "done")).text,
    ).not.toContain("unshallow");
    expect((await runGit(ahead(), ["push", url, "main:refs/heads/topic/two"])).stderr).toMatch(
      /hidden ref|permission denied/,
    );
  });
});

test("HEAD does not give away a branch that a hook hides", async () => {
  const { url } = await host({ authorizeRef: (_, name) => name !== "refs/heads/main" });
  expect((await listRemote(url)).map(({ name }) => name)).not.toContain("HEAD");
});

test.each([
  ["tips", [true, false, false]],
  ["reachable", [true, true, false]],
  ["any", [true, true, true]],
])("the policy %s", async (wants, expected) => {
  const { url, path } = await host({ wants });
  const ids = [
    ...gitLines(path, ["rev-parse", "main", "main~9:d0/f0.txt"]),
    writeObject(path, "blob", "loose end"),
  ];
  expect(
    await Promise.all(
      ids.map(async (id) => (await commandV2(url, "fetch", `want ${id}`, "done")).text.includes("PACK")),
    ),
  ).toEqual(expected);
});

test("a namespace is a repository of its own", async () => {
  const { url, path } = await host({ settings: ({ header }) => ({ namespace: header("x-space") }) });
  const local = ahead();
  const tip = git(local, ["rev-parse", "main"]);
  const inSpace = (...args) => gitAsync(local, ["-c", "http.extraHeader=x-space: a/b", ...args]);
  expect((await inSpace("ls-remote", url)).stdout).toBe("");
  await inSpace("push", url, "main");
  git(path, [
    "symbolic-ref",
    "refs/namespaces/a/refs/namespaces/b/HEAD",
    "refs/namespaces/a/refs/namespaces/b/refs/heads/main",
  ]);
  expect((await inSpace("ls-remote", "--symref", url)).stdout).toBe(
    `ref: refs/heads/main\tHEAD\n${tip}\tHEAD\n${tip}\trefs/heads/main\n`,
  );
});

test("progress is sent when it is wanted, and signs of life while the server is busy", async () => {
  const { url, path } = await host({
    keepAlive: 5,
    preReceive: () => new Promise((resume) => setTimeout(resume, 60)),
  });
  const tip = git(path, ["rev-parse", "main"]);
  expect((await commandV2(url, "fetch", `want ${tip}`, "done")).text).toMatch(
    /\x02Enumerating objects: \d+, done/,
  );
  expect((await commandV2(url, "fetch", `want ${tip}`, "no-progress", "done")).text).not.toMatch(
    /Enumerating/,
  );
  const body = pkt(`${"0".repeat(40)} ${tip} refs/heads/x\0report-status side-band-64k`, 0, craftPack([]));
  expect((await post(url, "receive-pack", body)).text).toMatch(/^(?:0005\x01)+.*unpack ok/);
});

test("isomorphic-git clones, pushes, and makes a repository", async () => {
  const { url, path, base, root } = await host({ create: true });
  const dir = tempDir();
  await isomorphic.clone({ fs, http, dir, url });
  const id = await isomorphic.commit({
    fs,
    dir,
    message: "more",
    author: { name: "A", email: "a@example.com" },
  });
  expect((await isomorphic.push({ fs, http, dir })).ok).toBe(true);
  await isomorphic.push({ fs, http, dir, url: `${base}/new.git`, remote: "new" });
  expect([path, `${root}/new.git`].map((remote) => git(remote, ["rev-parse", "main"]))).toEqual([id, id]);
  expectSound(path);
});

test("the handler mounts in Express, and passes on what is not Git's", async () => {
  const { service } = await host();
  const app = express()
    .use(express.json())
    .use("/git", createNodeHandler(service))
    .use((_, response) => response.send("mine"));
  const { url } = await serve(app);
  await gitAsync(ahead(), ["push", `${url}/git/r.git`, "main"]);
  expect(await (await fetch(`${url}/git/about`)).text()).toBe("mine");
});

test("the web-standard handler serves a store in memory", async () => {
  const store = await initStore(new MemoryFileSystem(), "/r", { bare: true, initialBranch: "main" });
  const handle = createFetchHandler(createServer({ repository: () => store, authorize: () => true }), {
    basePath: "/git",
    cors: "https://app.example",
  });
  const options = { http: { fetch: (url, init) => handle(new Request(url, init)) } };
  const source = await Repository.open(ordinaryHistory(), options);
  await source.push({ remote: "http://localhost/git/r", mirror: true }).finally(() => source.close());
  const copy = tempDir();
  await (await clone("http://localhost/git/r", copy, { ...options, mirror: true })).close();
  expect(refsOf(copy)).toBe(refsOf(ordinaryHistory()));
  const allowed = async (origin) =>
    (
      await handle(
        new Request("http://localhost/git/r/git-upload-pack", { method: "OPTIONS", headers: { origin } }),
      )
    ).headers.get("access-control-allow-origin");
  expect([await allowed("https://app.example"), await allowed("https://other.example")]).toEqual([
    "https://app.example",
    null,
  ]);
});

test("a client's own text is quoted back to it, even if it looks like a path", async () => {
  const { url } = await host();
  expect((await post(url, "upload-pack", pkt("/tags", 0))).text).toMatch(/ERR .*'\/tags/);
});
