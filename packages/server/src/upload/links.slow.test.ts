import { readFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { createServer } from "@packwire/server";
import { backendHost, hostHooks } from "@packwire/store";
import { createNodeHandler } from "@packwire/transport-http/node";
import { maintain } from "@packwire/upkeep";
import { describe, expect, onTestFinished, test } from "vitest";
import { hasMinio, useMinio } from "../../../../test/support/buckets.ts";
import { commitFiles, expectSound, refsOf } from "../../../../test/support/commits.ts";
import { git, gitAsync, gitSince, packwire, runGit } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { failure } from "../../../../test/support/minio.js";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const minio = useMinio();
const SETTINGS = { "bundle-uri": "transfer.bundleURI=true", "packfile-uris": "fetch.uriProtocols=http" };

async function served(hash = "sha1", options = {}, around = undefined) {
  const { backend, log } = await minio.place(around);
  const host = backendHost(backend);
  const hooks = hostHooks(host, { create: true, initialBranch: "main" });
  const warnings = [];
  const settings = { ...hooks, authorize: () => true, onWarning: (text) => warnings.push(text) };
  const urlOf = async (more) =>
    `${(await serve(createNodeHandler(createServer({ ...settings, ...more })))).url}/r`;
  onTestFinished(hooks.close);
  const [open, url, work] = [await urlOf({}), await urlOf(options), tempDir()];
  await gitAsync(ordinaryHistory(hash), ["push", "-q", "--mirror", open]);
  await gitAsync(work, ["clone", "-q", open, "."]);

  /** Gives the clone, and the files that it downloaded from the bucket. */
  async function clone(setting, { flags = [], from = url, run = gitAsync } = {}) {
    const path = tempDir();
    log.length = 0;
    await run(path, ["-c", setting, "-c", "transfer.fsckObjects=true", "clone", "-q", ...flags, from, "."]);
    expectSound(path);
    const links = log.filter(({ url, status }) => url.includes("X-Amz-Signature") && status === 200);
    return { path, files: [...new Set(links.map(({ url }) => url.split("?")[0]))] };
  }
  const using = (use) => host.open("r").then((store) => use(store).finally(() => store.close()));
  return { open, work, clone, using, warnings };
}

describe.runIf(hasMinio && gitSince("2.50")).each(Object.entries(SETTINGS))("%s", (_, setting) => {
  test.each(hashAlgorithms)(
    "git and packwire take most from the bucket, and the rest from the server (%s)",
    async (hash) => {
      const { work, clone } = await served(hash);
      const first = await clone(setting);
      expect(first.files).toHaveLength(1);
      commitFiles(work, { later: "1" });
      await gitAsync(work, ["push", "-q"]);
      for (const run of [gitAsync, packwire]) {
        const { path, files } = await clone(setting, { run });
        expect(files).toEqual(first.files);
        for (const prefix of ["refs/remotes", "refs/tags"])
          expect(refsOf(path, prefix)).toBe(refsOf(work, prefix));
      }
    },
  );

  test("what a forced push has taken away is in no link, and a prune forgets the file", async () => {
    const { work, clone, using } = await served();
    const secret = commitFiles(work, { secret: "hunter2" });
    await gitAsync(work, ["push", "-q"]);
    const before = await clone(setting);
    await gitAsync(work, ["push", "-qf", "origin", "main~:main"]);
    const { path, files } = await clone(setting);
    expect([files.length, files[0] === before.files[0]]).toEqual([1, false]);
    expect((await runGit(path, ["cat-file", "-e", secret])).status).not.toBe(0);
    await using((store) => maintain(store, { prune: new Date(8.64e15) }));
    expect(
      await using(({ downloads }) => Promise.all([downloads.find("bundle"), downloads.find("pack")])),
    ).toEqual([undefined, undefined]);
  });

  test.each([
    ["hideRefs", { hideRefs: ["refs/tags"] }, 0],
    ["authorizeRef", { authorizeRef: (_, name) => !name.startsWith("refs/tags/") }, 0],
    ["filterRefs", { filterRefs: (_, refs) => refs.filter(({ name }) => !name.startsWith("refs/tags/")) }, 0],
    ["a namespace", { namespace: "other" }, 0],
    ["links: false", { links: false }, 0],
    ["rules that hide nothing", { hideRefs: ["refs/pull"], authorizeRef: () => true }, 1],
  ])("a link that others get is withheld, or not, under %s", async (_, options, count) => {
    const { open, clone } = await served("sha1", options);
    expect((await clone(setting, { from: open })).files).toHaveLength(1);
    expect((await clone(setting)).files).toHaveLength(count);
  });

  test("a server that cannot write its bucket sends everything itself", async () => {
    const around = ({ url }, pass) => (url.endsWith(".download") ? failure(403, "AccessDenied") : pass());
    const { clone, warnings } = await served("sha1", {}, around);
    expect([(await clone(setting)).files, (await clone(setting)).files]).toEqual([[], []]);
    expect(warnings).toEqual([expect.stringMatching(/^no download was made of 'r': .*AccessDenied/)]);
  });
});

describe.runIf(hasMinio && gitSince("2.50"))("besides", () => {
  test("a shallow or a partial clone gets no pack's link", async () => {
    const { clone } = await served();
    for (const flags of [["--depth=1"], ["--filter=blob:none", "--no-checkout"]])
      expect((await clone(SETTINGS["packfile-uris"], { flags })).files).toEqual([]);
  });

  test("the repository's settings list bundles of their own, or turn them off", async () => {
    const { work, clone, using } = await served();
    git(work, ["bundle", "create", "-q", "own.bundle", "main"]);
    const files = await serve(async (_, response) => response.end(readFileSync(`${work}/own.bundle`)));
    const set = (key, value) => using((store) => store.editConfig((file) => file.set(key, value)));
    await set("bundle.own.uri", `${files.url}/own.bundle`);
    for (const [value, requests] of [
      ["false", 0],
      ["true", 1],
    ]) {
      await set("uploadpack.advertiseBundleURIs", value);
      // Capabilities are as of the server's last look.
      await gitAsync(work, ["fetch", "-q"]);
      expect([(await clone(SETTINGS["bundle-uri"])).files, files.requests.length]).toEqual([[], requests]);
    }
  });
});
