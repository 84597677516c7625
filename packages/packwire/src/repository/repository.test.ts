import { spawnSync } from "node:child_process";
import { appendFileSync, readFileSync, rmSync } from "node:fs";
import { editTree, writeCommit, writeTree } from "@packwire/graph";
import { hashAlgorithms } from "@packwire/oid";
import { readCommit } from "@packwire/walk";
import { commit } from "@packwire/worktree";
import { clone, findLatestRelease, listRemote, openRevision, Repository, transportFor } from "packwire";
import { describe, expect, test } from "vitest";
import { commitFiles, expectSound, opened, refsOf, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitLines, tryGit } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { filesOf } from "../../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const BAD_MODULES = '[submodule "../x"]\npath = x\nurl = ./x\n';

describe.each(hashAlgorithms)("what a push would be refused for is not written (%s)", (hash) => {
  const absent = "1".repeat(hash === "sha1" ? 40 : 64);

  test("by commitChanges", async () => {
    const path = workTreeWith({ "d/a": "1", modules: BAD_MODULES }, hash);
    const repository = await opened(path);
    const [tree, blob] = [await repository.resolve("HEAD:d"), await repository.resolve("HEAD:modules")];
    const before = refsOf(path);
    for (const [changes, code, options] of [
      [{ x: { id: absent } }, "missing-object"],
      [{ "n/x": { id: absent, mode: 0o40000 } }, "missing-object"],
      [{ x: { id: tree } }, "wrong-type"],
      [{ x: { id: blob, mode: 0o40000 } }, "wrong-type"],
      [{ x: { id: blob, mode: 0o644 } }, "invalid-argument"],
      [{ x: { id: absent.replaceAll("1", "0"), mode: 0o160000 } }, "fsck"],
      [{ x: { id: "1".repeat(104 - absent.length), mode: 0o160000 } }, "invalid-id"],
      [{ "a/.GIT/config": "" }, "unsafe-path"],
      [{ ".gitmodules": BAD_MODULES }, "fsck"],
      [{ ".gitmodules": { id: blob } }, "fsck"],
      [{ ".gitmodules/x": "" }, "fsck"],
      [{ ".gitmodules": { content: "x", mode: 0o120000 } }, "fsck"],
      [{}, "invalid-argument", { author: { name: "" } }],
      [{}, "invalid-argument", { author: { email: "a>b" } }],
      [{}, "wrong-type", { parents: [await repository.resolve("HEAD"), tree] }],
    ])
      await expectFailure(repository.commitChanges(changes, { message: "x", ...options }), code);
    expect(refsOf(path)).toBe(before);
    await repository.commitChanges(
      { copy: { id: tree, mode: 0o40000 }, sub: { id: absent, mode: 0o160000 } },
      { message: "x" },
    );
    expectSound(path);
  });

  test("from an index, or from a tree that git made", async () => {
    const path = workTreeWith({ a: "" }, hash);
    const repository = await opened(path);
    const { objects } = repository;
    git(path, ["update-index", "--add", "--cacheinfo", `100644,${absent},d/x`]);
    await expectFailure(repository.commit({ message: "x" }), "missing-object");
    await expectFailure(writeTree(objects, [{ name: "x", mode: 0o100644, id: absent }]), "missing-object");
    const tree = git(path, ["write-tree", "--missing-ok"]);
    await expectFailure(repository.commit({ message: "x" }), "missing-object");
    await expectFailure(editTree(objects, undefined, { x: { id: tree, mode: 0o40000 } }), "missing-object");
    await expectFailure(
      writeCommit(objects, { ...(await readCommit(objects, await repository.resolve("HEAD"))), tree }),
      "missing-object",
    );
  });

  test("but a partial clone need not have what it only keeps or moves", async () => {
    const source = workTreeWith({ a: "1", "d/b": "2" }, hash);
    git(source, ["config", "uploadpack.allowFilter", "true"]);
    const path = tempDir();
    git(path, ["clone", "-q", "--bare", "--filter=blob:none", `file://${source}`, "."]);
    rmSync(source, { recursive: true });
    const moved = { id: git(path, ["rev-parse", "HEAD:a"]) };
    await (await opened(path)).commitChanges({ a: null, "d/a": moved, c: "3" }, { message: "x" });
    expect(gitLines(path, ["ls-tree", "-r", "--name-only", "HEAD"])).toEqual(["c", "d/a", "d/b"]);
  });
});

test("an empty list chooses nothing", async () => {
  const path = workTreeWith({ a: "", b: "" });
  commitFiles(path, { a: "1" });
  git(path, ["branch", "-q", "--track", "old", "main"]);
  git(path, ["symbolic-ref", "HEAD", "refs/heads/old"]);
  git(path, ["reset", "-q", "--soft", "HEAD~"]);
  writeFiles(path, { b: "changed", c: "new" });
  const before = git(path, ["status", "--porcelain=v2", "-b"]);
  const repository = await opened(path);
  expect(await repository.add([])).toEqual({ staged: [], ignored: [] });
  await repository.reset({ paths: [], to: "main" });
  await expectFailure(repository.reset({ paths: [], mode: "hard" }), "invalid-argument");
  await expectFailure(repository.commit({ paths: [], message: "x" }), "nothing-to-commit");
  await expectFailure(repository.restore([]), "invalid-argument");
  await expectFailure(repository.remove([]), "invalid-argument");
  expect((await repository.merge([])).status).toBe("up-to-date");
  expect(await repository.status({ paths: [] })).toMatchObject({ changes: [], untracked: [] });
  expect(await repository.diff({ paths: [] })).toEqual([]);
  expect(git(path, ["status", "--porcelain=v2", "-b"])).toBe(before);
});

describe("calls that are made together", () => {
  test("take turns in order, past one that fails", async () => {
    const path = workTreeWith({ a: "" });
    const names = Array.from({ length: 8 }, (_, index) => `f${index}`);
    writeFiles(path, Object.fromEntries(names.map((name) => [name, name])));
    const repository = await opened(path);
    await Promise.all([
      expectFailure(repository.add("absent"), "not-found"),
      ...names.flatMap((name) => [
        repository.add(name),
        repository.commit({ message: name }),
        repository.createTag(name),
        repository.status(),
      ]),
    ]);
    expect(gitLines(path, ["log", "-8", "--reverse", "--format=%s %D", "--decorate-refs=refs/tags"])).toEqual(
      names.map((name) => `${name} tag: ${name}`),
    );
  });

  test("do not wait for the call whose callback makes them, though others do", async () => {
    const path = workTreeWith({ a: "" });
    writeFiles(path, { b: "" });
    const repository = await opened(path);
    let [enter, leave] = [];
    const [entered, left] = [
      new Promise((resolve) => (enter = resolve)),
      new Promise((resolve) => (leave = resolve)),
    ];
    const committing = repository.commit({
      allowEmpty: true,
      async editMessage() {
        await repository.createTag("inside");
        await expectFailure(repository.add("b"), "locked");
        enter();
        await left;
        return "x";
      },
    });
    await entered;
    const adding = repository.add("b");
    await repository.status();
    leave();
    await Promise.all([committing, adding]);
    expect([git(path, ["tag"]), git(path, ["status", "-s"])]).toEqual(["inside", "A  b"]);
  });
});

test("an argument or an option of the wrong type is refused, and changes nothing", async () => {
  const path = workTreeWith({ a: "" });
  const repository = await opened(path);
  const fresh = `${path}/new`;
  const remote = { env: {}, http: {}, signal: new AbortController().signal };
  const working = { env: {}, filters: {}, onProgress() {} };
  const statics = {
    open: [path, remote],
    discover: [path, remote],
    init: [fresh, { bare: true, hash: "sha1" }],
    from: [repository.store, remote],
  };
  const methods = {
    resolve: ["HEAD"],
    read: ["HEAD", "tree"],
    files: ["HEAD"],
    log: ["HEAD", { paths: "a", order: "date" }],
    grep: [{ patterns: "a", revision: "HEAD" }],
    diff: [{ from: "HEAD", to: "HEAD", paths: "a" }],
    status: [{ paths: "a", untracked: "no" }],
    add: ["a", { force: true, ...working }],
    remove: ["a", { cached: true }],
    commit: [{ message: "x", author: {}, sign() {}, editMessage() {} }],
    commitChanges: [{ a: "" }, { message: "x", branch: "b", parents: [] }],
    reset: [{ to: "HEAD", mode: "hard" }],
    restore: ["a", { source: "HEAD" }],
    checkout: ["main", { create: "b" }],
    merge: ["main", { message: "x", fastForward: "only" }],
    abortMerge: [working],
    createBranch: ["b", { start: "HEAD" }],
    deleteBranch: ["b", { force: true }],
    renameBranch: ["main", "b", { force: true }],
    setUpstream: ["main", "main"],
    createTag: ["v", { message: "x", target: "HEAD", tagger: {} }],
    deleteTag: ["v"],
    fsck: [{ reflogs: true }],
    gc: [{ prune: false }],
    pull: [{ remote: ".", refspecs: [] }],
    fetch: [{ remote: ".", refspecs: [], ...remote }],
    push: [{ remote: ".", refspecs: [], forceWithLease: true }],
  };
  const namesOf = (owner) =>
    Object.entries(Object.getOwnPropertyDescriptors(owner)).flatMap(([name, { value }]) =>
      typeof value === "function" ? name : [],
    );
  expect(Object.keys(statics).sort()).toEqual(namesOf(Repository).sort());
  expect([...Object.keys(methods), "close", "constructor"].sort()).toEqual(
    namesOf(Repository.prototype).sort(),
  );
  const calls = [
    ...Object.entries(statics).map(([name, args]) => [Repository[name], args]),
    ...Object.entries(methods).map(([name, args]) => [repository[name].bind(repository), args]),
    [clone, [path, fresh, { branch: "main", config: [], ...remote }]],
    [listRemote, [path, { prefixes: [] }]],
    [findLatestRelease, [path, { prefix: "v" }]],
    [openRevision, [path, remote]],
    [transportFor, [{ text: path }, {}]],
  ];

  const before = filesOf(path, /^$/);
  for (const [call, args] of calls) {
    for (const wrong of [42, Symbol("wrong"), [42]]) {
      const variants = args.flatMap((given, position) => {
        const isOptions = position === args.length - 1 && typeof given === "object";
        const members = isOptions
          ? [null, "text", ...Object.keys(given).map((name) => ({ ...given, [name]: wrong }))]
          : [];
        return [wrong, ...members].map((value) => args.with(position, value));
      });
      for (const variant of variants) {
        const result = call(...variant);
        await expect(result.next?.() ?? result, call.name).rejects.toMatchObject({
          name: "GitError",
          code: "invalid-argument",
        });
      }
    }
  }
  await expectFailure(repository.commitChanges({ a: 1 }, { message: "x" }), "invalid-argument");
  await expectFailure(repository.commitChanges({}), "invalid-argument");
  await expectFailure(repository.commit({ author: { name: 1 } }), "invalid-argument");
  await expectFailure(repository.createBranch(), "invalid-argument");
  expect(filesOf(path, /^$/)).toEqual(before);
});

test("text is not mislabelled under i18n.commitEncoding", async () => {
  const path = workTreeWith({ a: "" });
  git(path, ["config", "i18n.commitEncoding", "ISO-8859-1"]);
  const repository = await opened(path);
  for (const message of ["café", "caf\udce9"]) {
    await repository.commit({ message, allowEmpty: true });
    await repository.commitChanges({}, { message });
  }
  expect(gitLines(path, ["log", "-4", "--encoding=UTF-8", "--format=%s"])).toEqual(Array(4).fill("café"));
});

test.skipIf(spawnSync("ssh-keygen", ["-?"]).error && !process.env.CI)(
  "the settings about signatures are obeyed",
  async () => {
    const [path, keys] = [workTreeWith({ a: "" }), tempDir()];
    for (const name of ["mine", "other"])
      spawnSync("ssh-keygen", ["-qt", "ed25519", "-N", "", "-f", `${keys}/${name}`]);
    writeFiles(keys, { allowed: `me ${readFileSync(`${keys}/mine.pub`)}` });
    appendFileSync(
      `${path}/.git/config`,
      `[gpg]\nformat = ssh\n[gpg "ssh"]\nallowedSignersFile = ${keys}/allowed\n[user]\nsigningKey = ${keys}/mine\n[commit]\ngpgSign\n[tag]\nforceSignAnnotated\n[merge]\nverifySignatures\n`,
    );
    const repository = await opened(path);
    await expectFailure(
      commit(repository.store, { message: "x", allowEmpty: true }),
      "unsupported",
      /commit.gpgSign/,
    );
    const parents = [await repository.commit({ message: "x", allowEmpty: true })];
    await repository.createTag("v", { message: "x" });
    expect([
      tryGit(path, ["verify-commit", "HEAD"]).status,
      tryGit(path, ["verify-tag", "v"]).status,
    ]).toEqual([0, 0]);

    await repository.commitChanges({}, { message: "x", parents, branch: "unsigned", sign: false });
    await expectFailure(repository.merge("unsigned"), "forbidden");
    const stranger = git(path, ["commit-tree", `-S${keys}/other`, "-p", "HEAD", "-m", "x", "HEAD:"]);
    await expectFailure(repository.merge(stranger), "forbidden");
    await repository.commitChanges({}, { message: "x", parents, branch: "signed" });
    expect((await repository.merge("signed")).status).toBe("fast-forward");
  },
);

test("what would be done otherwise by git is refused by name, and only then", async () => {
  const path = workTreeWith({ a: "" });
  git(path, ["clone", "-q", ".", "sub"]);
  commitFiles(path, { ".gitattributes": "*.x filter=x\n" });
  git(`${path}/sub`, ["commit", "-q", "--allow-empty", "-m", "moved"]);
  commitFiles(path, {});
  appendFileSync(
    `${path}/.git/config`,
    '[submodule]\nrecurse\n[filter "x"]\nprocess = x\n[pull]\ntwohead = subtree\n',
  );
  const repository = await opened(path);
  await repository.reset({ mode: "hard" });
  await expectFailure(repository.checkout("HEAD~"), "unsupported", /submodule.recurse/);
  writeFiles(path, { "b.x": "" });
  await expectFailure(repository.add(), "unsupported", /filter.x.process/);
  await repository.commitChanges(
    {},
    { message: "x", branch: "side", parents: [await repository.resolve("HEAD~")] },
  );
  await expectFailure(repository.merge("side"), "unsupported", /pull.twohead/);
});
