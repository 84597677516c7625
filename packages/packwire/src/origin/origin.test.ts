import { chmodSync, readdirSync, symlinkSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { findOrigin } from "packwire";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { git, gitBytes, gitInit, packwire, runPackwire } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { serve, serveTampered } from "../../../../test/support/servers.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const LIBRARY = { "a.c": "a\n2\n", "b.c": "b\n", "run.bat": "one\r\ntwo\r\n", "sub/c.c": "c\n" };
const COMMON = { "LICENSE.md": "MIT\n", ".gitignore": "out\n", empty: "" };

/** `lib` becomes LIBRARY in the second commit, has a nested tag in the third, and moves in the fourth. */
function makeUpstream(hash) {
  const path = gitInit(hash);
  const commit = (files) => {
    writeFiles(path, files);
    git(path, ["add", "."]);
    git(path, ["commit", "-qm", "change"]);
    return git(path, ["rev-parse", "HEAD"]);
  };
  writeFiles(`${path}/lib`, LIBRARY);
  chmodSync(`${path}/lib/b.c`, 0o755);
  symlinkSync("b.c", `${path}/lib/link`);
  const commits = [commit({ ...COMMON, "lib/a.c": "a\n1\n", "include/a.h": "h\n" })];
  commits.push(commit({ "lib/a.c": LIBRARY["a.c"] }), commit({ README: "read\n" }));
  git(path, ["tag", "-am", "inner", "inner"]);
  git(path, ["tag", "-am", "outer", "v2", "inner"]);
  git(path, ["tag", "-d", "inner"]);
  git(path, ["tag", "light"]);
  git(path, ["tag", "of-a-tree", "HEAD^{tree}"]);
  git(path, ["mv", "lib", "include/\x1b[m"]);
  commits.push(commit({ "include/\x1b[m/b.c": "b\n4\n" }));
  return { path, commits };
}

const made = {};
const upstreamOf = (hash) => (made[hash] ??= makeUpstream(hash));

/** Where a clone would go. */
function watchedTemp() {
  const path = tempDir();
  vi.stubEnv("TMPDIR", path);
  onTestFinished(() => vi.unstubAllEnvs());
  return path;
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("an edited copy of a subdirectory, with other line ends, is traced to the tagged commit", async () => {
    const { path, commits } = upstreamOf(hash);
    const copy = tempDir({
      NOTES: "ours\n",
      "third/party/a.c": "a\r\n2\r\n",
      "third/party/b.c": "b\n",
      "third/party/run.bat": "one\ntwo\n",
      "third/party/sub/c.c": "patched\n",
      "third/party/a.h": "h\n",
    });
    const pair = (name, upstream = `lib/${name}`) => ({
      path: `third/party/${name}`,
      upstream,
      id: git(path, ["rev-parse", `v2:${upstream}`]),
    });
    const matches = await findOrigin(copy, path);
    expect(matches.map(({ commit }) => commit)).toEqual([2, 1, 0, 3].map((index) => commits[index]));
    expect(matches[0]).toEqual({
      commit: commits[2],
      tags: ["light", "v2"],
      directory: "lib",
      prefix: "third/party",
      same: [
        { ...pair("a.c"), converted: true },
        pair("a.h", "include/a.h"),
        pair("b.c"),
        { ...pair("run.bat"), converted: true },
      ],
      changed: [pair("sub/c.c")],
      added: ["NOTES"],
      missing: ["lib/link"],
    });
  });

  test("a URL gives what the path does, by one fetch that leaves nothing behind", async () => {
    const { path } = upstreamOf(hash);
    const copy = tempDir(LIBRARY);
    const expected = await findOrigin(copy, path);
    const temp = watchedTemp();
    for (const filters of [true, false]) {
      git(path, ["config", "uploadpack.allowFilter", String(filters)]);
      const fetches = [];
      const warnings = [];
      const { url } = await serveTampered((body, request) => {
        if (request.body?.includes("command=fetch")) fetches.push(request.body.includes("filter blob:none"));
        return filters ? body : withoutFilter(body);
      });
      expect(await findOrigin(copy, url + path, { onWarning: (text) => warnings.push(text) })).toEqual(
        expected,
      );
      expect([fetches, warnings.length, readdirSync(temp)]).toEqual([[filters], filters ? 0 : 1, []]);
    }
  });
});

const withoutFilter = (body) =>
  Buffer.from(body.toString("latin1").replace(/(fetch=.*) filter/, "$1 retlif"), "latin1");

test.each(["tar", "tgz", "zip"])("git's own %s is found whole, by path and as bytes", async (format) => {
  const { path, commits } = upstreamOf("sha1");
  const bytes = gitBytes(path, ["archive", `--format=${format}`, "--prefix=package/", commits[1]]);
  for (const copy of [bytes, `${tempDir({ archive: bytes })}/archive`])
    expect(await findOrigin(copy, path, { limit: 1 })).toMatchObject([
      { commit: commits[1], directory: "", prefix: "package", same: { length: 9 }, added: [], missing: [] },
    ]);
});

test("one file is found under any name, unless it is empty", async () => {
  const { path, commits } = upstreamOf("sha1");
  const files = tempDir({ ...COMMON, "b.c": "a\r\n1\r\n" });
  expect(await findOrigin(`${files}/b.c`, path)).toMatchObject([
    { commit: commits[0], directory: "lib", same: [{ upstream: "lib/a.c" }], changed: [], missing: [] },
  ]);
  expect(await findOrigin(`${files}/LICENSE.md`, path)).toHaveLength(4);
  expect(await findOrigin(`${files}/empty`, path)).toEqual([]);
});

test("a bundle is searched too, and an empty repository has no match", async () => {
  const { path, commits } = upstreamOf("sha1");
  const bundle = `${tempDir()}/all.bundle`;
  git(path, ["bundle", "create", "-q", bundle, "--all"]);
  expect((await findOrigin(tempDir(LIBRARY), bundle))[0].commit).toBe(commits[2]);
  expect(await findOrigin(tempDir(LIBRARY), (await serve()).url + gitInit())).toEqual([]);
});

test("a failure leaves nothing behind, and a wrong path costs no request", async () => {
  const { url, requests } = await serve();
  const address = url + upstreamOf("sha1").path;
  const copy = tempDir(LIBRARY);
  const temp = watchedTemp();
  await expectFailure(findOrigin(`${copy}/none`, address), "not-found", /none' does not exist/);
  expect(requests).toEqual([]);
  await expectFailure(findOrigin(copy, copy), "not-found", /git repository/);
  const stop = new AbortController();
  await expectFailure(
    findOrigin(copy, address, { signal: stop.signal, onProgress: () => stop.abort() }),
    "aborted",
  );
  expect(readdirSync(temp)).toEqual([]);
});

test("the command prints a line for each match, or JSON, and has status 1 for none", async () => {
  const { path, commits } = upstreamOf("sha1");
  const copy = tempDir({ ...LIBRARY, "b.c": "b\n4\n" });
  expect((await packwire(copy, ["origin", "-n", "2", ".", path])).stdout).toBe(
    `${commits[3]} "include/\\033[m"  4 same, 0 changed, 0 added, 1 missing\n` +
      `${commits[2]} (light, v2) lib  3 same, 1 changed, 0 added, 1 missing\n`,
  );
  expect(JSON.parse((await packwire(copy, ["origin", ".", path, "--json"])).stdout)).toEqual(
    await findOrigin(copy, path),
  );
  expect(
    await runPackwire(tempDir({ ...COMMON, README: "unrelated\n" }), ["origin", ".", path]),
  ).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/^no commit of .* matches '\.'\n$/),
  });
});
