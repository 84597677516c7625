import { writeFileSync } from "node:fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { createServer } from "@packwire/server";
import { createFetchHandler, createHttpTransport } from "@packwire/transport-http";
import { clone } from "packwire";
import { describe, expect, onTestFinished, test } from "vitest";
import { addCommits, expectSound, opened, refsOf, workTreeWith } from "../support/commits.ts";
import { DISKS, withEqualNames } from "../support/disks.ts";
import { copyOf, git } from "../support/git.ts";
import { expectFailure } from "../support/properties.ts";
import { filesOf } from "../support/snapshots.ts";
import { tempDir } from "../support/temp.ts";

const branchesOf = (path, prefix) =>
  refsOf(path, prefix)
    .replace(/.*HEAD\n/, "")
    .replaceAll(prefix, "");
const rejected = ({ refs }) => refs.filter(({ status }) => status === "rejected").map(({ source }) => source);

async function cloneOf(remote, kind) {
  const root = tempDir();
  const repository = await clone(remote, root, { fs: DISKS[kind]() });
  onTestFinished(() => repository.close());
  return { root, repository };
}

describe.each([
  ["APFS", "sha1"],
  ["NTFS", "sha256"],
])("on %s (%s)", (kind, hash) => {
  test.each(["loose", "packed"])("no other spelling reads, moves or deletes a %s ref", async (form) => {
    const root = workTreeWith({ a: "" }, hash);
    const other = addCommits(root, "refs/heads/deep/er", 1, "main");
    if (form === "packed") git(root, ["pack-refs", "--all"]);
    const before = filesOf(`${root}/.git`);
    const repository = await opened(root, { fs: DISKS[kind]() });
    const { refs } = repository;
    for (const name of [
      "refs/heads/MAIN",
      "refs/HEADS/main",
      "refs/heads/Main/x",
      "refs/heads/DEEP",
      "CONFIG",
    ]) {
      expect([await refs.read(name), await refs.readLog(name)]).toEqual([undefined, []]);
      await expectFailure(
        refs.update([{ name, value: { id: other } }]),
        "ref-conflict",
        /does not tell it from/,
      );
    }
    await refs.update([{ name: "refs/heads/MAIN", value: null }]);
    await expectFailure(repository.deleteBranch("MAIN", { force: true }), "not-found");
    expect(filesOf(`${root}/.git`)).toEqual(before);

    await repository.renameBranch("main", "Main");
    expect(git(root, ["branch", "--format=%(HEAD)%(refname:short)"])).toBe("*Main\n deep/er");
    expect(await refs.readLog("refs/heads/Main")).toHaveLength(2);
  });

  test.each(["loose", "packed"])("no push reaches a %s ref that is protected or hidden", async (form) => {
    const root = workTreeWith({ a: "" }, hash);
    git(root, ["update-ref", "refs/hidden/secret", "main"]);
    git(root, ["config", "transfer.hideRefs", "refs/hidden"]);
    if (form === "packed") git(root, ["pack-refs", "--all"]);
    const [before, local] = [refsOf(root), copyOf(root)];
    addCommits(local, "refs/heads/next", 1, "main");
    const { store } = await opened(root, { fs: DISKS[kind]() });
    const handle = createFetchHandler(
      createServer({
        repository: () => store,
        authorize: () => true,
        update: (_, { name }) => name !== "refs/heads/main",
      }),
    );
    const transports = {
      http: createHttpTransport({ fetch: (url, init) => handle(new Request(url, init)) }),
    };
    const client = await opened(local, { transports });
    const push = (...refspecs) => client.push({ remote: "http://localhost/r", refspecs });
    for (const name of ["refs/heads/MAIN", "refs/Heads/main", "refs/HIDDEN/secret", "refs/heads/Main/x"]) {
      const { ok, refs } = await push(`+next:${name}`);
      expect([ok, refs[0].reason]).toEqual([false, expect.stringMatching(/does not tell it from/)]);
      await push(`:${name}`);
    }
    expect(refsOf(root)).toBe(before);
    expect((await push("next:refs/HIDDEN/new")).refs).toMatchObject([{ status: "new" }]);
    expect(refsOf(root, "refs/hidden")).not.toMatch(/new/);
  });

  test("a fetch refuses only the new refs that collide, and follows a change of spelling", async () => {
    const remote = workTreeWith({ a: "" }, hash);
    git(remote, ["branch", "old"]);
    const { root, repository } = await cloneOf(remote, kind);
    await repository.createBranch("mine");
    git(remote, ["branch", "-m", "old", "Old"]);
    for (const name of ["main", "MAIN", "Pair", "pair", "Dir/x", "dir"])
      addCommits(remote, `refs/heads/${name}`, 1, "main");
    expect(rejected(await repository.fetch({ prune: true })).sort()).toEqual(
      ["MAIN", "dir", "pair"].map((name) => `refs/heads/${name}`),
    );
    git(remote, ["branch", "-D", "MAIN", "dir", "pair"]);
    expect(branchesOf(root, "refs/remotes/origin/")).toBe(branchesOf(remote, "refs/heads/"));
  });

  test("refs that cannot each have a file are kept up to date in packed-refs", async () => {
    const remote = workTreeWith({ a: "" }, hash);
    for (const name of ["MAIN", "head"]) git(remote, ["branch", name]);
    const { root, repository } = await cloneOf(remote, kind);
    for (const name of ["MAIN", "main", "Team/a", "team/b", "team/b"]) {
      addCommits(remote, `refs/heads/${name}`, 1);
      git(
        remote,
        ["tag", "-fam", "x", name, `refs/heads/${name}`].map((word) => word.replace(/^main$/, "v")),
      );
      expect(rejected(await repository.fetch({ tags: true, force: true }))).toEqual([]);
    }
    expect(branchesOf(root, "refs/remotes/origin/")).toBe(branchesOf(remote, "refs/heads/"));
    expect(git(root, ["show-ref", "--tags", "-d"])).toBe(git(remote, ["show-ref", "--tags", "-d"]));
    expectSound(root);
  });
});

test("a HEAD that names its branch in another spelling is reported, and no commit replaces that branch", async () => {
  const root = workTreeWith({ a: "" });
  writeFileSync(`${root}/.git/HEAD`, "ref: refs/heads/MAIN\n");
  const warnings = [];
  const repository = await opened(root, { fs: DISKS.APFS(), onWarning: (text) => warnings.push(text) });
  await expectFailure(repository.commit({ message: "x" }), "ref-conflict", /'refs\/heads\/main'/);
  expect(warnings).toEqual([expect.stringMatching(/another spelling/)]);
  await repository.checkout("main");
  expect(git(root, ["status", "--short", "--branch"])).toBe("## main");
});

test.each(["true", "false"])(
  "on HFS+ a ref keeps its form, with core.precomposeUnicode=%s",
  async (setting) => {
    const root = workTreeWith({ a: "" });
    git(root, ["config", "core.precomposeUnicode", setting]);
    const repository = await opened(root, { fs: DISKS["HFS+"]() });
    for (const name of ["\u00e4", "o\u0308"]) await repository.createBranch(name);
    for (const name of ["a\u0308", "\u00f6"])
      await expectFailure(repository.createBranch(name), "ref-conflict");
    expect((await repository.refs.list()).map(({ name }) => name.slice(11))).toEqual([
      "main",
      "o\u0308",
      "\u00e4",
    ]);
  },
);

test("on a disk that loses capitals, HEAD is found and a ref keeps its own", async () => {
  const lower = (name) => name.toLowerCase();
  const fs = withEqualNames(nodeFileSystem, lower, lower);
  const repository = await clone(workTreeWith({ a: "" }), tempDir(), { fs });
  onTestFinished(() => repository.close());
  await repository.checkout(undefined, { create: "Topic" });
  await expectFailure(repository.createBranch("MAIN"), "ref-conflict");
  expect((await repository.status()).branch).toBe("Topic");
  const refs = await repository.refs.list({ prefix: "refs/heads/" });
  expect(refs.map(({ name }) => name.slice(11))).toEqual(["Topic", "main"]);
});

test("a ref that Windows cannot name a file for is cloned and pruned, and refused alone in a fetch", async () => {
  const remote = workTreeWith({ a: "" });
  git(remote, ["branch", "aux"]);
  const { root, repository } = await cloneOf(remote, "NTFS");
  expect(branchesOf(root, "refs/remotes/origin/")).toBe(branchesOf(remote, "refs/heads/"));
  git(remote, ["branch", "-m", "aux", "a|b/c"]);
  addCommits(remote, "refs/heads/good", 1, "main");
  expect(rejected(await repository.fetch({ prune: true }))).toEqual(["refs/heads/a|b/c"]);
  git(remote, ["branch", "-D", "a|b/c"]);
  expect(branchesOf(root, "refs/remotes/origin/")).toBe(branchesOf(remote, "refs/heads/"));
  await expectFailure(repository.createBranch("nul"), "invalid-ref-name", /on Windows/);
});
