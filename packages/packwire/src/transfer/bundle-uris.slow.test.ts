import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { createStore, memoryBackend } from "@packwire/store";
import { clone, Repository } from "packwire";
import { describe, expect, test } from "vitest";
import { addCommits, expectSound, opened, refsOf } from "../../../../test/support/commits.ts";
import { serveFiles } from "../../../../test/support/file-server.ts";
import { git, gitAsync, gitInit, gitLines, gitSince, packwire } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const isCurrent = gitSince("2.56");
const ASKING = [["transfer.bundleURI", "true"]];

/** A remote whose `main` is cut into the bundles `1` to `3`, each with a branch of that name, and has gone on since. */
async function site(hash = "sha1") {
  const [origin, files, server] = [gitInit(hash, "--bare"), await serveFiles(), await serve()];
  git(origin, ["symbolic-ref", "HEAD", "refs/heads/main"]);
  const cut = (number) => {
    git(origin, ["branch", `b${number}`, addCommits(origin, "refs/heads/main", 2)]);
    const range = number > 1 ? `b${number - 1}..b${number}` : "b1";
    git(origin, ["bundle", "create", "-q", `${files.root}/${number}`, range]);
  };
  for (const number of [1, 2, 3]) cut(number);
  addCommits(origin, "refs/heads/main");
  const list = (...args) => writeFileSync(`${files.root}/list`, listOf(...args));
  const advertise = (...args) =>
    appendFileSync(`${origin}/config`, `[uploadpack]\nadvertiseBundleURIs\n${listOf(...args)}`);
  return { origin, files, server, url: server.url + origin, cut, list, advertise };
}

function listOf(uris, head = "mode = all") {
  const bundles = uris.map(
    (uri, index) => `[bundle "n${index}"]\nuri = ${uri}\ncreationToken = ${index + 1}\n`,
  );
  return `[bundle]\nversion = 1\n${head}\n${bundles.join("")}`;
}
const BY_TOKEN = "mode = all\nheuristic = creationToken";

async function cloned(url, options) {
  const [path, warnings] = [tempDir(), []];
  await (await clone(url, path, { ...options, onWarning: (text) => warnings.push(text) })).close();
  expectSound(path);
  expect(readdirSync(`${path}/.git/objects`, { recursive: true }).join()).not.toMatch(/tmp_|\.keep/);
  return { path, warnings, bundled: bundledIn(path) };
}

const bundledIn = (path) =>
  gitLines(path, ["for-each-ref", "--format=%(refname:lstrip=3)", "refs/bundles/"]).join(" ");
const outcomeOf = (path) => [
  refsOf(path),
  gitLines(path, ["config", "--local", "--list"]).sort(),
  git(path, ["cat-file", "--batch-all-objects", "--batch-check"]),
];

describe.runIf(isCurrent).each(hashAlgorithms)("as git (%s)", (hash) => {
  /** Runs a command line with each, in two directories. */
  async function both(paths, args) {
    await gitAsync(paths[0], args);
    await packwire(paths[1], args);
    expect(outcomeOf(paths[1])).toEqual(outcomeOf(paths[0]));
    return paths;
  }
  const bothClone = (...args) => both([tempDir(), tempDir()], [...args, "."]);

  test.each([
    ["one bundle", undefined, "b1"],
    ["a list in any order", [["3", "1", "2"]], "b1 b2 b3"],
    ["a list with a gap", [["1", "absent", "3"]], "b1"],
    ["a list of alternatives", [["absent", "1"], "mode = any"], "b1"],
    ["tokens with a gap", [["1", "absent", "3"], BY_TOKEN], "b1"],
    ["tokens without the newest", [["1", "2", "absent"], BY_TOKEN], "b1 b2"],
  ])("--bundle-uri of %s", async (_, listed, bundled) => {
    const { files, url, list } = await site(hash);
    if (listed) list(...listed);
    const [, ours] = await bothClone("clone", `--bundle-uri=${files.url}/${listed ? "list" : "1"}`, url);
    expect(bundledIn(ours)).toBe(bundled);
  });

  test("the server's list", async () => {
    const { files, url, advertise } = await site(hash);
    advertise(
      ["1", "2", "3"].map((name) => `${files.url}/${name}`),
      BY_TOKEN,
    );
    const [, ours] = await bothClone("-c", "transfer.bundleURI=true", "clone", url);
    expect(bundledIn(ours)).toBe("b1 b2 b3");
  });

  test("later fetches take only the newer bundles", async () => {
    const { files, url, list, cut } = await site(hash);
    list(["1", "2", "3"], BY_TOKEN);
    const paths = await bothClone("clone", `--bundle-uri=${files.url}/list`, url);
    cut(4);
    list(["1", "2", "3", "4"], BY_TOKEN);
    files.asked();
    await both(paths, ["fetch"]);
    await both(paths, ["fetch"]);
    expect(files.asked()).toEqual(["list", "4", "list", "4", "list", "list"]);
    expect(git(paths[1], ["config", "fetch.bundleCreationToken"])).toBe("4");
  });
});

test.each(hashAlgorithms)("a backend is cloned into and kept up to date from bundles (%s)", async (hash) => {
  const { origin, files, url, list, cut } = await site(hash);
  list(["1", "2", "3"], BY_TOKEN);
  const backend = memoryBackend();
  const make = () => createStore(backend, { hash });
  const repository = await clone(url, make, { bundleUri: `${files.url}/list` });
  cut(4);
  list(["1", "2", "3", "4"], BY_TOKEN);
  await repository.fetch({ refspecs: ["refs/heads/*:refs/heads/*"] });
  await repository.close();
  const reopened = await Repository.from(await make());
  const refs = await reopened.store.refs.list();
  expect(refs.filter(({ name }) => name.startsWith("refs/bundles/"))).toHaveLength(4);
  expect(refs.at(-1)).toMatchObject({ id: git(origin, ["rev-parse", "main"]) });
  for await (const { severity } of reopened.fsck()) expect(severity).not.toBe("error");
  await reopened.close();
});

test("the server is asked only for what the bundles lack, or for nothing", async () => {
  const { origin, files, url } = await site();
  git(origin, ["bundle", "create", "-q", `${files.root}/all`, "--all"]);
  for (const [name, said] of [
    ["1", new RegExp(`have ${git(origin, ["rev-parse", "b1"])}`)],
    ["all", /^(?!.*want)/s],
  ]) {
    let sent = "";
    const onPacket = ({ payload = [] }, direction) => {
      if (direction === "sent") sent += Buffer.from(payload);
    };
    await cloned(url, { bundleUri: `${files.url}/${name}`, onPacket });
    expect(sent).toMatch(said);
  }
});

test("a list on this machine may name files, and a connection is made again after the bundles", async () => {
  const { origin, files, list } = await site();
  list(["2", `file://${files.root}/1`, `${files.url}/3`]);
  const options = { bundleUri: `${files.root}/list`, remoteProgram: "git upload-pack" };
  for (const version of [0, 2])
    expect(await cloned(origin, { ...options, version })).toMatchObject({
      bundled: "b1 b2 b3",
      warnings: [],
    });
});

test("a list on a server may not", async () => {
  const { files, url, list } = await site();
  list([`file://${files.root}/1`, `${files.root}/1`]);
  const { bundled, warnings } = await cloned(url, { bundleUri: `${files.url}/list` });
  expect([bundled, ...warnings]).toEqual([
    "",
    expect.stringMatching(/not an HTTP URL/),
    expect.stringMatching(/404/),
  ]);
});

test.runIf(isCurrent)("nor may an advertisement, even a local repository's", async () => {
  const { origin, files, advertise } = await site();
  advertise([`file://${files.root}/1`, `${files.root}/1`]);
  const { bundled, warnings } = await cloned(origin, { config: ASKING, remoteProgram: "git upload-pack" });
  expect([bundled, ...warnings]).toEqual(["", ...Array(2).fill(expect.stringMatching(/not an HTTP URL/))]);
});

test.runIf(isCurrent)(
  "the remote's secrets stay at its origin, and a signature out of warnings",
  async () => {
    const { origin, files, server, url, advertise } = await site();
    advertise([`${files.url}/1?sig=secret`, `${files.url}/absent?sig=secret`, "beside?sig=secret"]);
    const { bundled, warnings } = await cloned(url.replace("//", "//me:password@"), {
      config: [...ASKING, ["http.extraHeader", "X-Key: key"]],
    });
    expect([bundled, warnings.length]).toEqual(["b1", 2]);
    expect(warnings.join()).not.toMatch(/secret|password/);
    expect(files.requests.filter(({ headers }) => headers.authorization || headers["x-key"])).toEqual([]);
    expect(files.asked()).toEqual(["1?sig=secret", "absent?sig=secret"]);
    expect(
      server.requests.find((request) => request.url === `${origin}/beside?sig=secret`).headers,
    ).toMatchObject({
      authorization: expect.stringMatching(/^Basic/),
      "x-key": "key",
    });
  },
);

test.runIf(isCurrent)(
  "the server's list is not used unasked, for a shallow clone, or by a protocol for users",
  async () => {
    const { origin, files, url, advertise } = await site();
    advertise([`${files.url}/1`]);
    await cloned(url);
    await cloned(url, { config: ASKING, depth: 1 });
    const config = [...ASKING, ["protocol.http.allow", "user"]];
    expect((await cloned(url, { config })).warnings.join()).toMatch(/not allowed/);
    expect(files.asked()).toEqual([]);
    git(origin, ["config", "bundle.version", "2"]);
    expect((await cloned(url, { config: ASKING })).warnings.join()).toMatch(/version '2'/);
  },
);

test("whatever is wrong with a bundle, it is a warning and leaves nothing", async () => {
  const { origin, files, url } = await site();
  const whole = readFileSync(`${files.root}/1`);
  const tree = git(origin, ["rev-parse", "main^{tree}"]);
  const flawed = git(origin, ["hash-object", "-w", "--literally", "-t", "commit", "--stdin"], {
    input: `tree ${tree}\nauthor nobody\ncommitter nobody\n\nx\n`,
  });
  git(origin, ["update-ref", "refs/odd/flawed", flawed]);
  git(origin, ["bundle", "create", "-q", `${files.root}/flawed`, "refs/odd/flawed"]);
  git(origin, ["bundle", "create", "-q", `${files.root}/filtered`, "--filter=blob:none", "b1"]);
  writeFileSync(`${files.root}/cut`, whole.subarray(0, -30));
  writeFileSync(`${files.root}/page`, "<html>");
  writeFileSync(
    `${files.root}/lying`,
    readFileSync(`${files.root}/2`, "latin1").replace(/^-.*\n/m, ""),
    "latin1",
  );
  for (const depth of [0, 1, 2, 3])
    writeFileSync(`${files.root}/nest${depth}`, listOf([depth ? `nest${depth - 1}` : "1"]));
  const other = await site("sha256");
  for (const [uri, warning] of [
    [`${files.url}/flawed`, /missingEmail/],
    [`${files.url}/filtered`, /filter/],
    [`${files.url}/cut`, /./],
    [`${files.url}/page`, /not a bundle/],
    [`${files.url}/lying`, /missing|base/],
    [`${files.url}/2`, /builds on/],
    [`${files.url}/nest3`, /nested/],
    [`${other.files.url}/1`, /sha256/],
  ]) {
    const { path, bundled, warnings } = await cloned(url, {
      bundleUri: uri,
      config: [["fetch.fsckObjects", "true"]],
    });
    expect([bundled, ...warnings]).toEqual(["", expect.stringMatching(warning)]);
    expect(readdirSync(`${path}/.git/objects/pack`).filter((name) => name.endsWith(".pack"))).toHaveLength(1);
  }
  expect((await cloned(url, { bundleUri: `${files.url}/nest2` })).bundled).toBe("b1");
});

test("a partial clone takes the bundles that have its filter", async () => {
  const { origin, files, url, list } = await site();
  appendFileSync(`${origin}/config`, "[uploadpack]\nallowFilter\nallowAnySHA1InWant\n");
  git(origin, ["bundle", "create", "-q", `${files.root}/filtered`, "--filter=blob:none", "b2"]);
  list(["1", "filtered"]);
  appendFileSync(`${files.root}/list`, "filter = blob:none\n");
  const bundleUri = `${files.url}/list`;
  expect(await cloned(url, { bundleUri, filter: "blob:none" })).toMatchObject({
    bundled: "b2",
    warnings: [],
  });
  expect(await cloned(url, { bundleUri })).toMatchObject({ bundled: "b1", warnings: [] });
});

test("a dry run takes no bundle", async () => {
  const { files, url } = await site();
  const { path } = await cloned(url, { config: [["fetch.bundleURI", `${files.url}/1`]] });
  await (await opened(path)).fetch({ dryRun: true });
  expect(files.asked()).toEqual([]);
});

test("an abort during a bundle ends the clone, as does asking for a shallow one", async () => {
  const { url } = await site();
  const controller = new AbortController();
  const stalled = await serve((_, response) => response.write("# v2 git bundle\n", () => controller.abort()));
  const [path, bundleUri] = [`${tempDir()}/copy`, `${stalled.url}/bundle`];
  await expectFailure(() => clone(url, path, { bundleUri, depth: 1 }), "invalid-argument");
  await expectFailure(() => clone(url, path, { bundleUri, signal: controller.signal }), "aborted");
  expect(existsSync(path)).toBe(false);
});
