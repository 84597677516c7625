import {
  commitChanges,
  createBranch,
  createTag,
  deleteBranch,
  renameBranch,
  resolveRevision,
} from "@packwire/graph";
import { mergeInto } from "@packwire/history";
import { listLocks } from "@packwire/lfs";
import { hashAlgorithms } from "@packwire/oid";
import { changedPaths, createServer, newBlobs, newCommits } from "@packwire/server";
import { hookScripts } from "@packwire/server/node";
import { backendHost, fileLocksOf, hostHooks, memoryBackend } from "@packwire/store";
import { createInProcessTransport } from "@packwire/transport-git";
import { Repository } from "packwire";
import { describe, expect, test } from "vitest";
import {
  commitFiles,
  expectSound,
  opened,
  workTreeWith,
  writeHook,
} from "../../../../test/support/commits.ts";
import { git, gitAsync, gitLines } from "../../../../test/support/git.ts";
import { packFilesOf } from "../../../../test/support/histories.ts";
import { host } from "../../../../test/support/hosting.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { filesOf } from "../../../../test/support/snapshots.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const author = { name: "Author", email: "author@example.com" };
const commit =
  (changes, branch = "main") =>
  (draft) =>
    commitChanges(draft, changes, { branch, author, message: "Change" });
const asked = { path: "r.git", user: "writer" };

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("a write passes the hooks of a push, and stores one pack", async () => {
    const heard = [];
    const hear = (name) => async (push) =>
      void heard.push([
        name,
        push.user,
        push.pushOptions,
        (await all(newCommits(push))).length,
        push.changes.length,
      ]);
    const hooks = {
      preReceive: hear("pre"),
      postReceive: hear("post"),
      update: ({ message }, { name }) => message(name),
    };
    const { service, path, logs } = await host({ ...hooks, upkeep: false }, { hash });
    const packs = packFilesOf(path).filter((name) => name.endsWith(".pack"));
    const said = [];
    async function* large() {
      for (let index = 0; index < 4; index++) yield new Uint8Array(50_000).fill(index);
    }
    const request = { ...asked, pushOptions: ["skip-ci"], onMessage: (text) => said.push(text) };
    const value = await service.write(request, async (draft) => {
      await createBranch(draft, "work", { start: "main" });
      await commit(
        { "x/large": { content: large() }, "x/sized": { content: large(), size: 200_000 } },
        "work",
      )(draft);
      await commit({ "y/z": { from: "x" }, x: null, copy: { from: "x/large" } }, "work")(draft);
      await mergeInto(draft, "main", "work", { method: "merge-commit", author });
      const sign = () => "-----BEGIN SSH SIGNATURE-----\nAA==\n-----END SSH SIGNATURE-----";
      return createTag(draft, "v9", {
        target: "main",
        message: "Nine",
        tagger: { ...author, time: 1, zone: "+0000" },
        sign,
      });
    });
    expect(value.id).toBe(git(path, ["rev-parse", "v9"]));
    expect(gitLines(path, ["diff", "--name-only", "main^", "main"])).toEqual([
      "copy",
      "y/z/large",
      "y/z/sized",
    ]);
    expect(git(path, ["cat-file", "-s", "main:y/z/large"])).toBe("200000");
    expect(heard).toEqual(["pre", "post"].map((name) => [name, "writer", ["skip-ci"], 3, 3]));
    expect(said.toSorted()).toEqual(["refs/heads/main\n", "refs/heads/work\n", "refs/tags/v9\n"]);
    expect(packFilesOf(path).filter((name) => name.endsWith(".pack"))).toHaveLength(packs.length + 1);
    expect(git(path, ["count-objects"])).toMatch(/^0 objects/);
    expect(logs).toMatchObject([{ access: "write", user: "writer", refs: { length: 3 } }]);
    expectSound(path);
  });

  test("on a backend, a fork's branch is fetched and merged in one write", async () => {
    const repositories = backendHost(memoryBackend());
    const service = createServer({ ...hostHooks(repositories), authorize: () => true });
    await (await repositories.create("r", { hash, initialBranch: "main" })).close();
    await service.write({ path: "r" }, commit({ a: "1" }, "HEAD"));
    await (await repositories.fork("r", "fork")).close();
    await service.write({ path: "fork" }, commit({ b: "2" }));
    await service.write({ path: "r" }, commit({ c: "3" }));
    const outcome = await service.write({ path: "r" }, async (draft) => {
      const repository = await Repository.from(draft);
      const transport = createInProcessTransport(service);
      const { refs } = await repository.fetch({
        remote: "file:///fork",
        transport,
        refspecs: ["main:refs/pull/1/head"],
      });
      expect(refs).toHaveLength(1);
      return repository.mergeInto("main", "pull/1/head", { author });
    });
    const names = await service.read({ path: "r" }, async (store) => {
      expect(await resolveRevision(store, "main")).toBe(outcome.after);
      return (await (await Repository.from(store)).files()).readdir("/");
    });
    expect(names).toEqual(["a", "b", "c"]);
    await service.idle();
  });
});

test("a refusal, a lost race or the caller's own error leaves nothing behind", async () => {
  const mine = new TypeError("mine");
  const { service, path, root } = await host({
    authorize: ({ user }) => user === "writer",
    protectedRefs: ["refs/heads/main"],
    hideRefs: ["refs/secret"],
    maxPackSize: 100_000,
    async preReceive(push) {
      for await (const name of changedPaths(push)) if (name === "throws") throw mine;
    },
    update: (_, { name }) => name !== "refs/heads/closed" || "that is closed",
  });
  git(path, ["update-ref", "refs/secret/x", "main"]);
  git(path, ["branch", "raced", "main"]);
  const [parent, tree] = gitLines(path, ["rev-parse", "main^", "main^{tree}"]);
  const before = filesOf(root);
  const write = (change, more) => service.write({ ...asked, ...more }, change);
  const move = (name, value) => (draft) => draft.refs.update([{ name, value }]);

  await expectFailure(write(commit({ a: "1" }), { user: "reader" }), "forbidden");
  await expectFailure(write(commit({ a: "1" }), { path: "none.git" }), "not-found");
  await expectFailure(write(commit({ a: "1" }), { path: "../r.git" }), "not-found");
  await expectFailure(write(move("refs/heads/main", { id: parent })), "forbidden", /protected/);
  await expectFailure(write(move("refs/secret/y", { id: parent })), "forbidden", /hidden/);
  await expectFailure(
    write((draft) => resolveRevision(draft, "refs/secret/x")),
    "unknown-revision",
  );
  await expectFailure(write(move("HEAD", { target: "refs/heads/raced" })), "unsupported");
  await expectFailure(
    write((draft) => draft.editConfig((file) => void file.set("a.b", "c"))),
    "unsupported",
  );
  await expectFailure(write(commit({ a: new Uint8Array(200_000) })), "limit-exceeded", /maxPackSize/);
  await expectFailure(service.read(asked, commit({ a: "1" })), "forbidden");
  const both = async (draft) => [await commit({ a: "1" })(draft), await commit({ a: "1" }, "closed")(draft)];
  await expectFailure(write(both), "forbidden", /refs\/heads\/closed.*that is closed/);
  await expect(write(commit({ throws: "1" }))).rejects.toBe(mine);
  await expect(write((draft) => commit({ a: "1" })(draft).then(() => Promise.reject(mine)))).rejects.toBe(
    mine,
  );
  const unsafe = async (draft) => {
    const content = Buffer.concat([Buffer.from("40000 .git\0"), Buffer.from(tree, "hex")]);
    await move("refs/tags/unsafe", { id: await draft.objects.write({ type: "tree", content }) })(draft);
  };
  await expectFailure(write(unsafe), "fsck");
  await expectFailure(commit({ a: "1" })(await write((draft) => draft)), "aborted");
  expect(filesOf(root)).toEqual(before);

  const race = async (draft) => [
    await commit({ a: "1" }, "raced")(draft),
    git(path, ["branch", "-f", "raced", parent]),
  ];
  await expectFailure(write(race), "stale-ref");
  git(path, ["branch", "-f", "raced", "main"]);
  expect(filesOf(root)).toEqual(before);
});

test("a hook is told what git would list of a push, before it and after", async () => {
  const found = [];
  const ask = async (push) =>
    void found.push({
      commits: (await all(newCommits(push))).map(({ id }) => id).sort(),
      paths: (await all(changedPaths(push))).sort(),
      blobs: (await all(newBlobs(push))).map(({ path, size }) => `${path} ${size}`).sort(),
    });
  const { url } = await host({ preReceive: ask, postReceive: ask }, { empty: true });
  const work = workTreeWith({ kept: "k", "d/old": "o" });
  await gitAsync(work, ["push", url, "main"]);
  found.length = 0;
  git(work, ["switch", "-qc", "topic"]);
  commitFiles(work, { secret: "12345" });
  commitFiles(work, { secret: null, "d/old": null, "d/new": "o" });
  git(work, ["switch", "-q", "main"]);
  commitFiles(work, { other: "123" });
  git(work, ["merge", "-q", "topic"]);
  await gitAsync(work, ["push", url, "main", "topic"]);
  const commits = gitLines(work, ["rev-list", "main", "^main~2"]).sort();
  const expected = { commits, paths: ["d/new", "d/old", "other", "secret"], blobs: ["other 3", "secret 5"] };
  expect(found).toEqual([expected, expected]);
});

test("a draft renames and deletes branches, shows locks and scripts' words, and is nobody by default", async () => {
  const env = { HOME: tempDir({ ".gitconfig": "[user]\nname = Operator\nemail = o@example.com\n" }) };
  const { service, path } = await host({ env, ...hookScripts() });
  writeHook(path, "pre-receive", "echo because");
  const lock = { id: "1", path: "a", owner: "writer", lockedAt: "2026-01-01T00:00:00Z" };
  await fileLocksOf((await opened(path)).store).change(() => [lock]);
  for (const name of ["old", "gone"]) git(path, ["branch", name, "main"]);
  const said = [];
  await service.write({ ...asked, onMessage: (text) => said.push(text) }, async (draft) => {
    expect(await listLocks(draft)).toMatchObject([{ path: "a" }]);
    await expectFailure(commitChanges(draft, {}, { message: "x" }), "invalid-config");
    await renameBranch(draft, "old", "new");
    await deleteBranch(draft, "gone");
  });
  expect([said, git(path, ["branch", "--list", "old", "new", "gone"]).trim()]).toEqual([
    ["because\n"],
    "new",
  ]);

  const abort = new AbortController();
  const stalled = new ReadableStream({ pull: () => abort.abort() }, { highWaterMark: 0 });
  await expectFailure(
    service.write({ ...asked, signal: abort.signal }, commit({ a: { content: stalled, size: 9 } })),
    "aborted",
  );
});
