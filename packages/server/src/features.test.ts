import { existsSync, readdirSync, readFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { hookScripts } from "@packwire/server/node";
import { craftPack } from "@packwire/testkit";
import { describe, expect, test } from "vitest";
import { commitFiles, expectSound, refsOf, workTreeWith, writeHook } from "../../../test/support/commits.ts";
import { git, gitAsync, gitBytes, gitSince, runGit, runPackwire } from "../../../test/support/git.ts";
import { ahead, commandV2, host, pkt, post } from "../../../test/support/hosting.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";

const ZERO = "0".repeat(40);
const advertisement = async (url, service, headers = {}) =>
  fetch(`${url}/info/refs?service=git-${service}`, { headers });

test("a repack between the pack's arrival and its ref's move takes nothing", async () => {
  const { url, path } = await host(hookScripts());
  writeHook(path, "reference-transaction", "test $1 != prepared || git repack -adq");
  const local = ahead();
  await gitAsync(local, ["push", url, "main"]);
  expect(refsOf(path, "refs/heads/main")).toBe(refsOf(local, "refs/heads/main"));
  expect(readdirSync(`${path}/objects/pack`).filter((name) => name.endsWith(".keep"))).toEqual([]);
  expectSound(path);
});

test("as in git, a filter comes once and with its capability, and object-format has a value", async () => {
  const { url, path } = await host();
  const want = `want ${git(path, ["rev-parse", "main"])}`;
  const v0 = (...lines) => post(url, "upload-pack", pkt(...lines, 0, "done"));
  expect((await v0(`${want} filter`, "filter blob:none")).text).toContain("PACK");
  expect((await v0(want, "filter blob:none")).text).toContain("did not ask for the capability");
  expect((await commandV2(url, "fetch", want, "filter", "filter blob:none")).text).toContain(
    "only one filter",
  );
  const bare = pkt("command=ls-refs", "object-format", 0);
  expect((await post(url, "upload-pack", bare, { "git-protocol": "version=2" })).text).toMatch(
    /ERR .*format/,
  );
});

test("a ref is wanted once, and one whose name no file can have is refused for that", async () => {
  const { url, path } = await host();
  git(path, ["config", "uploadpack.allowRefInWant", "true"]);
  const twice = Array(2).fill("want-ref refs/heads/main");
  expect((await commandV2(url, "fetch", ...twice, "done")).text).toContain("duplicate want-ref");
  const { stderr } = await runGit(ahead(), ["push", url, `main:refs/heads/${"a".repeat(300)}`]);
  expect(stderr).toContain("too long for the server's file system");
});

test("the greatest depth deepens all of a client's commits, even when it is relative", async () => {
  const { url, path } = await host();
  const [tip, parent] = ["main", "main~"].map((name) => git(path, ["rev-parse", name]));
  const request = [`want ${parent}`, `shallow ${tip}`, "deepen 2147483647", "deepen-relative", "done"];
  expect((await commandV2(url, "fetch", ...request)).text).toContain(`unshallow ${tip}`);
});

describe("procReceive", () => {
  test.each(hashAlgorithms)("turns a push into a review (%s)", async (hash) => {
    const heard = [];
    const { url, path } = await host(
      {
        procReceiveRefs: ["refs/for"],
        async procReceive({ store, changes: [{ name, newId }] }) {
          await store.refs.update([{ name: "refs/reviews/1", value: { id: newId } }]);
          return [{ name, rewrite: { name: "refs/reviews/1" } }];
        },
        postReceive: ({ changes }) => void heard.push(...changes.map(({ name, kind }) => `${kind} ${name}`)),
      },
      { hash },
    );
    const local = ahead(hash);
    const { stdout } = await gitAsync(local, ["push", "--porcelain", url, "main:refs/for/main"]);
    expect(stdout).toContain("refs/heads/main:refs/reviews/1");
    expect([heard, refsOf(path, "refs/for"), git(path, ["rev-parse", "refs/reviews/1"])]).toEqual([
      ["create refs/reviews/1"],
      "",
      git(local, ["rev-parse", "main"]),
    ]);
  });

  test.each([
    [undefined, /cannot find hook/],
    [() => [], /failed to report status/],
    [() => Promise.reject(new Error("secret")), /internal server error/],
    [({ changes: [{ name }] }) => [{ name, rewrite: { name: "refs/a\nb" } }], /fail to run/],
  ])("that is %s makes no ref", async (procReceive, reason) => {
    const { url, path } = await host({ procReceiveRefs: ["refs/for"], procReceive });
    const before = refsOf(path);
    const { status, stderr } = await runGit(ahead(), ["push", "--atomic", url, "main", "main:refs/for/main"]);
    expect([status, stderr, refsOf(path)]).toEqual([1, expect.stringMatching(reason), before]);
  });

  test("tells a client without report-status-v2 of no rewrite", async () => {
    const procReceive = ({ changes: [{ name }] }) =>
      [1, 2].map((n) => ({ name, rewrite: { name: `refs/r/${n}` } }));
    const { url, path } = await host({ procReceiveRefs: ["refs/for"], procReceive });
    const body = pkt(
      `${ZERO} ${git(path, ["rev-parse", "main"])} refs/for/x\0report-status`,
      0,
      craftPack([]),
    );
    expect((await post(url, "receive-pack", body)).text).toBe(
      pkt("unpack ok", "ok refs/for/x", 0).toString(),
    );
  });
});

test("once a client has chosen a side band, a failure is told inside it", async () => {
  const { url } = await host();
  const body = pkt(`${ZERO} ${ZERO} refs/heads/x\0report-status side-band-64k`, "nonsense", 0);
  expect((await post(url, "receive-pack", body)).text).toMatch(/^....\x03unexpected line/);
});

test.each([
  [{}, ["main", "topic/one"]],
  [{ "core.alternateRefsPrefixes": "refs/heads/topic refs/heads/ma" }, ["topic/one"]],
  [{ "core.alternateRefsCommand": 'f() { git -C "$1" rev-parse main~; }; f' }, ["main~"]],
])("the refs of an alternate are offered, with %j", async (config, names) => {
  const lender = await host();
  const { url, path } = await host(hookScripts(), { empty: true });
  git(lender.path, ["update-ref", "--stdin"], {
    input: git(lender.path, [
      "for-each-ref",
      "--format=delete %(refname)%0a",
      "refs/tags",
      "refs/notes",
    ]).replaceAll("\n\n", "\n"),
  });
  writeFiles(path, { "objects/info/alternates": `${lender.path}/objects\n` });
  for (const [key, value] of Object.entries(config)) git(path, ["config", key, value]);
  const haves = (await (await advertisement(url, "receive-pack")).text()).match(/[0-9a-f]{40}(?= \.have)/g);
  expect(haves).toEqual(git(lender.path, ["rev-parse", ...names]).split("\n"));
});

test("a repository that a push has written into a work tree is not served", async () => {
  const { root, base } = await host();
  const local = workTreeWith({ a: "1\n" });
  git(root, ["clone", "-q", "-c", "receive.denyCurrentBranch=updateInstead", local, "site"]);
  commitFiles(local, { "inner/HEAD": "ref: refs/heads/main\n", "inner/objects/x": "", "inner/refs/x": "" });
  await gitAsync(local, ["push", `${base}/site`, "main"]);
  expect(existsSync(`${root}/site/inner/HEAD`)).toBe(true);
  expect((await advertisement(`${base}/site/inner`, "receive-pack")).status).toBe(404);
});

test.each(["upload-pack", "receive-pack"])("a repository can turn %s off for HTTP", async (service) => {
  const { url, path } = await host();
  git(path, ["config", `http.${service.replace("-", "")}`, "false"]);
  const statuses = await Promise.all(["upload-pack", "receive-pack"].map((name) => advertisement(url, name)));
  expect(statuses.map(({ status }) => status)).toEqual(service === "upload-pack" ? [403, 200] : [200, 403]);
});

test("with sideband-all, every line of a fetch is in the band, and session ids are logged", async () => {
  const { url, path, logs } = await host();
  git(path, ["config", "uploadpack.allowSidebandAll", "true"]);
  git(path, ["config", "transfer.advertiseSID", "true"]);
  const trace = `${tempDir()}/trace`;
  await gitAsync(tempDir(), ["-c", "transfer.advertiseSID", "clone", "--depth=2", url, "."], {
    env: { GIT_TRACE_PACKET: trace, GIT_TRACE2_EVENT: `${trace}2` },
  });
  expect(readFileSync(trace, "latin1")).toMatch(/< \\1shallow-info/);
  expect(readFileSync(trace, "latin1")).toContain(`session-id=${logs[0].sessionId}`);
  expect(readFileSync(trace, "latin1")).toContain(`session-id=${logs.at(-1).clientSessionId}`);
  expect((await commandV2(url, "fetch", "sideband-all", `want ${"1".repeat(40)}`)).text).toMatch(
    /^....\x03.*not our ref/,
  );
});

test("packObjectsHook is run only if the repository is not the one to name it", async () => {
  const log = `${tempDir()}/log`;
  const hook = `f() { echo "$@" >>${log}; "$@"; }; f`;
  const own = await host(hookScripts());
  git(own.path, ["config", "uploadpack.packObjectsHook", hook]);
  await gitAsync(tempDir(), ["clone", own.url, "."]);
  expect(existsSync(log)).toBe(false);

  const global = `${tempDir()}/config`;
  git(own.path, ["config", "-f", global, "uploadpack.packObjectsHook", hook]);
  const { url } = await host({ ...hookScripts(), env: { GIT_CONFIG_GLOBAL: global } });
  const clone = tempDir();
  await gitAsync(clone, ["clone", "--depth=1", url, "."]);
  await gitAsync(clone, ["fetch", "--deepen=2"]);
  expect(readFileSync(log, "utf8")).toMatch(/^git .*pack-objects --revs/);
  expect(git(clone, ["rev-list", "--count", "--first-parent", "HEAD"])).toBe("3");
  expectSound(clone);
});

test.runIf(gitSince("2.56"))("git learns an object's size and type", async () => {
  const { url, path } = await host();
  const [id, format] = [
    git(path, ["rev-parse", "main^{tree}"]),
    "--batch-command=%(objectsize) %(objecttype)",
  ];
  const { stdout } = await gitAsync(workTreeWith({ a: "" }), ["cat-file", format], {
    input: `remote-object-info ${url} ${id}\n`,
  });
  expect(stdout).toBe(`${git(path, ["cat-file", "-s", id])} tree\n`);
});

test("a relative depth counts from the nearest shallow commit, and leaves none that is out of reach", async () => {
  const { root, base } = await host();
  const origin = workTreeWith({ a: "" });
  for (const step of [
    "commit -mb",
    "commit -mc",
    "switch -c topic",
    "commit -md",
    "commit -me",
    "switch main",
    "merge --no-ff topic",
  ])
    git(origin, [...step.split(" "), ...(step.startsWith("commit") ? ["--allow-empty"] : [])]);
  git(root, ["clone", "-q", "--bare", origin, "merged.git"]);
  const clone = tempDir();
  await gitAsync(clone, ["clone", "--bare", "--depth=3", `${base}/merged`, "."]);
  await gitAsync(clone, ["fetch", "--deepen=1", "origin"]);
  expect(readFileSync(`${clone}/shallow`, "utf8")).toBe(`${git(origin, ["rev-parse", "main~3"])}\n`);
});

test.each([
  "uploadpackfilter.tree.maxDepth",
  "uploadpackfilter.allow=x",
  "transfer.hideRefs",
  "lsrefs.unborn=x",
])("%s fails upload-pack at once", async (setting) => {
  const args = ["-c", setting, "upload-pack", "--advertise-refs", "."];
  const { status, stderr } = await runPackwire(workTreeWith({ a: "" }), args, {
    env: { GIT_PROTOCOL: "version=2" },
  });
  expect([status, stderr.toLowerCase()]).toEqual([
    128,
    expect.stringContaining(setting.split("=")[0].toLowerCase()),
  ]);
});

test("a command is no capability", async () => {
  const { url } = await host();
  const { text } = await post(url, "upload-pack", pkt("command=ls-refs", "fetch", 0), {
    "git-protocol": "version=2",
  });
  expect(text).toContain("ERR unknown capability 'fetch'");
});

test.each([false, true])(
  "with skipConnectivityCheck %s, a commit that lacks its parent",
  async (skipConnectivityCheck) => {
    const { url } = await host({ skipConnectivityCheck });
    const local = ahead();
    const id = git(local, ["rev-parse", "main"]);
    const pack = gitBytes(local, ["pack-objects", "--stdout"], { input: `${id}\n` });
    const { text } = await post(
      url,
      "receive-pack",
      pkt(`${ZERO} ${id} refs/heads/x\0report-status`, 0, pack),
    );
    expect(text).toContain(skipConnectivityCheck ? "ok refs/heads/x" : "missing necessary objects");
  },
);

test("a script can walk the history of a shallow push", async () => {
  const [local, origin] = [tempDir(), ahead()];
  git(local, ["clone", "-q", "--depth=2", `file://${origin}`, "."]);
  const { url, path } = await host({ ...hookScripts(), allowShallowUpdate: true }, { empty: true });
  writeHook(path, "pre-receive", "read old new name; echo walked $(git rev-list --count $new)");
  expect((await gitAsync(local, ["push", url, "main"])).stderr).toContain("walked 2");
  expectSound(path);
});
