import { writeFileSync } from "node:fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { hashAlgorithms } from "@packwire/oid";
import { openStore } from "@packwire/store";
import { describe, expect, onTestFinished, test } from "vitest";
import { addCommits, expectSound } from "../../../test/support/commits.ts";
import { copyOf, git, gitAsync, gitBytes, gitInit, gitLines } from "../../../test/support/git.ts";
import { host, pkt, post } from "../../../test/support/hosting.ts";

const COUNT = 3000;

describe.each(hashAlgorithms)("with a ref at each of many commits (%s)", (hash) => {
  const format = `object-format=${hash}`;

  /** A server that counts the objects that it reads and the ref names that it is asked about. */
  async function crowded(options = {}) {
    const path = gitInit(hash, "--bare");
    addCommits(path, "refs/heads/main", COUNT);
    const ids = gitLines(path, ["rev-list", "main"]);
    const lines = ids.map((id, number) => `${id} refs/heads/${number % 500 ? "b" : "é"}/${number}\n`);
    writeFileSync(`${path}/packed-refs`, lines.join(""));
    git(path, ["tag", "-a", "-m", "tag", "v1", "main~3"]);
    git(path, ["pack-refs", "--all"]);
    const store = await openStore(nodeFileSystem, path);
    onTestFinished(() => store.close());
    const read = new Set();
    function counting(objects) {
      for (const name of ["read", "readHeader"]) {
        const original = objects[name].bind(objects);
        objects[name] = (id, ...rest) => read.add(id) && original(id, ...rest);
      }
      return objects;
    }
    const quarantine = store.objects.quarantine.bind(counting(store.objects));
    store.objects.quarantine = async () => counting(await quarantine());
    const { url } = await host({ repository: () => store, ...options }, { empty: true });
    return { path, url, ids, read };
  }

  const fetchOf = async (url, id, ...lines) =>
    (
      await post(url, "upload-pack", pkt("command=fetch", format, 1, `want ${id}`, ...lines, "done", 0), {
        "git-protocol": "version=2",
      })
    ).text;

  test("the refs are listed as git lists them, with and without hidden ones", async () => {
    const { path, url } = await crowded();
    for (const hidden of ["refs/nothing", "refs/heads/b", "!refs/heads/b/7", "^refs/heads/é/"]) {
      git(path, ["config", "--add", "transfer.hideRefs", hidden]);
      for (const version of [0, 2]) {
        const list = (place) =>
          gitAsync(path, ["-c", `protocol.version=${version}`, "ls-remote", "--symref", place]);
        expect((await list(url)).stdout).toBe((await list(path)).stdout);
      }
    }
  });

  test("a push reads what it builds on, and not the other refs' commits", async () => {
    const { path, url, read } = await crowded();
    const local = copyOf(path);
    for (const [branch, from, most] of [
      ["main", "main", 10],
      ["near", "main~5", 50],
      ["far", "b/2900", 600],
    ]) {
      const id = addCommits(local, `refs/heads/${branch}`, 1, from);
      read.clear();
      await gitAsync(local, ["push", url, branch]);
      expect(git(path, ["rev-parse", branch])).toBe(id);
      expect(read.size).toBeLessThan(most);
    }
    expectSound(path);
  });

  test("a push may not build on stray objects that are incomplete, whatever old value it states", async () => {
    const { path, url, ids } = await crowded();
    const local = copyOf(path);
    const stray = addCommits(local, "refs/heads/main");
    const tree = git(local, ["rev-parse", "main^{tree}"]);
    const packOf = (...objects) =>
      gitBytes(local, ["pack-objects", "--stdout"], { input: `${objects.join("\n")}\n` });
    git(path, ["unpack-objects"], { input: packOf(stray, tree, git(local, ["rev-parse", "main:new"])) });
    const onCommit = git(local, ["commit-tree", "-m", "m", "-p", stray, `${ids[0]}^{tree}`]);
    const onTree = git(local, ["commit-tree", "-m", "m", "-p", ids[0], tree]);
    for (const id of [onCommit, onTree]) {
      for (const old of [ids[0], stray]) {
        const body = pkt(`${old} ${id} refs/heads/main\0report-status ${format}`, 0, packOf(id));
        expect((await post(url, "receive-pack", body)).text).toContain("main missing necessary objects");
      }
    }
  });

  test("a fetch of one branch looks at no other", async () => {
    const asked = [];
    const { path, url, read } = await crowded({ authorizeRef: (_, name) => asked.push(name) > 0 });
    const local = gitInit(hash, "--bare");
    await gitAsync(local, ["fetch", "--depth=1", url, "b/2900:mine"]);
    expect(git(local, ["rev-parse", "mine"])).toBe(git(path, ["rev-parse", "b/2900"]));
    expect(asked.filter((name) => /\/b\/(?!2900)/.test(name))).toEqual([]);
    expect(read.size).toBeLessThan(20);
  });

  test("a want is not allowed for having been listed before", async () => {
    let isSecret = false;
    const { path, url } = await crowded({
      authorizeRef: (_, name) => !isSecret || name !== "refs/heads/secret",
    });
    const id = addCommits(path, "refs/heads/secret", 1, "main");
    const local = gitInit(hash, "--bare");
    await gitAsync(local, ["fetch", "--depth=1", url, "secret"]);
    isSecret = true;
    expect(await fetchOf(url, id)).toContain("not our ref");
    isSecret = false;
    git(path, ["config", "uploadpack.hideRefs", "refs/heads/secret"]);
    expect(await fetchOf(url, id)).toContain("not our ref");
    git(path, ["config", "--unset", "uploadpack.hideRefs"]);
    git(path, ["update-ref", "refs/heads/secret", "main"]);
    expect(await fetchOf(url, id)).toContain("not our ref");
  });

  test("a want that only the last ref reaches is found", async () => {
    const { path, url } = await crowded();
    const below = addCommits(path, "refs/zz/last");
    addCommits(path, "refs/zz/last");
    expect(await fetchOf(url, below)).toContain("PACK");
  });
});
