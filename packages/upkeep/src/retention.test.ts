import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { hashAlgorithms, hashObject } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { commitFiles, expectSound, opened, workTreeWith, writeHook } from "../../../test/support/commits.ts";
import {
  copyOf,
  git,
  gitLines,
  gitSince,
  packwire,
  runPackwire,
  tryGit,
  writeObject,
} from "../../../test/support/git.ts";
import { expectFailure } from "../../../test/support/properties.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";

// What gc keeps, and for how long.

const idsOf = (path) => gitLines(path, ["cat-file", "--batch-all-objects", "--batch-check=%(objectname)"]);
const packsOf = (path) => readdirSync(`${path}/.git/objects/pack`).filter((name) => name.endsWith(".pack"));
const orphan = (path, message = "orphan") => git(path, ["commit-tree", "-m", message, "HEAD^{tree}"]);

/** Makes every object file a year old. */
function age(path) {
  const then = new Date(Date.now() - 365 * 86_400_000);
  for (const name of readdirSync(`${path}/.git/objects`, { recursive: true }))
    utimesSync(`${path}/.git/objects/${name}`, then, then);
}

/** Each sets up a reason to keep an object, and returns its id. */
const REASONS = {
  "a graft's parent"(path) {
    const id = orphan(path);
    writeFiles(path, { ".git/info/grafts": `# history\n${git(path, ["rev-parse", "HEAD"])} ${id}\n` });
    return id;
  },
  "a parent that a graft hides"(path) {
    const id = git(path, ["rev-parse", "HEAD"]);
    writeFiles(path, { ".git/info/grafts": `${commitFiles(path, { a: "2" })}\n` });
    return id;
  },
  ...Object.fromEntries(
    [
      "rebase-merge/autostash",
      "rebase-merge/orig-head",
      "rebase-apply/autostash",
      "rebase-apply/orig-head",
    ].map((name) => [
      name,
      (path) => {
        const id = orphan(path);
        writeFiles(path, { [`.git/${name}`]: `${id}\n` });
        return id;
      },
    ]),
  ),
  "another work tree's head"(path) {
    const id = orphan(path);
    git(path, ["worktree", "add", "-q", "--detach", tempDir(), id]);
    return id;
  },
  "a log whose pattern says never"(path) {
    const id = commitFiles(path, { a: "2" });
    git(path, ["reset", "-q", "--hard", "HEAD~"]);
    git(path, ["config", "gc.refs/heads/ma*.reflogExpire", "never"]);
    return id;
  },
  "a log that has outlived its ref"(path) {
    const id = orphan(path);
    git(path, ["update-ref", "refs/heads/gone", id], { env: { GIT_COMMITTER_DATE: undefined } });
    rmSync(`${path}/.git/refs/heads/gone`);
    return id;
  },
  "an old stash"(path) {
    const id = orphan(path);
    for (const value of [id, "HEAD"]) git(path, ["update-ref", "--create-reflog", "refs/stash", value]);
    git(path, ["config", "gc.reflogExpire", "now"]);
    return id;
  },
  "a resolved conflict's side"(path) {
    const id = writeObject(path, "blob", "theirs");
    git(path, ["update-index", "--index-info"], { input: `100644 ${id} 3\tc\n` });
    writeFiles(path, { c: "resolved" });
    git(path, ["add", "c"]);
    return id;
  },
  "gc.recentObjectsHook"(path) {
    const id = orphan(path);
    git(path, ["config", "gc.recentObjectsHook", `echo ${id}`]);
    return id;
  },
  "extensions.preciousObjects"(path) {
    git(path, ["config", "extensions.preciousObjects", "true"]);
    return orphan(path);
  },
};

describe.each(hashAlgorithms)("%s", (hash) => {
  const start = workTreeWith({ a: "1" }, hash);

  test.runIf(gitSince("2.44")).each(Object.keys(REASONS))(
    "gc keeps what git's keeps, given %s",
    async (reason) => {
      const path = copyOf(start);
      const id = REASONS[reason](path);
      writeObject(path, "blob", "garbage");
      age(path);
      const twin = copyOf(path);
      git(twin, ["gc", "-q"]);
      await packwire(path, ["gc"]);
      expect(idsOf(path)).toContain(id);
      expect(idsOf(path)).toEqual(idsOf(twin));
      const logs = (root) => git(root, ["log", "--walk-reflogs", "--all", "--format=%H %gD %gs"]);
      expect(logs(path)).toEqual(logs(twin));
    },
  );

  test("gc keeps a merge's autostash, and what a kept pack links to", async () => {
    const path = copyOf(start);
    const [stash, parent] = [orphan(path, "stash"), orphan(path)];
    writeFiles(path, { ".git/MERGE_AUTOSTASH": `${stash}\n` });
    const child = git(path, ["commit-tree", "-m", "child", "-p", parent, "HEAD^{tree}"]);
    const name = git(path, ["pack-objects", "-q", ".git/objects/pack/pack"], { input: `${child}\n` });
    writeFiles(path, { [`.git/objects/pack/pack-${name}.keep`]: "" });
    await packwire(path, ["gc", "--prune=now"]);
    expect(idsOf(path)).toEqual(expect.arrayContaining([stash, parent, child]));
  });

  test("an object that is written again outlives its cruft pack", async () => {
    const path = copyOf(start);
    const id = writeObject(path, "blob", "precious");
    age(path);
    git(path, ["repack", "-q", "--cruft", "-d"]);
    await packwire(path, ["hash-object", "-w", "--stdin"], { input: "precious" });
    git(path, ["gc", "-q", "--cruft"]);
    expect(idsOf(path)).toContain(id);
  });

  test("a commit on the empty tree can be shown, cloned, pushed and packed", async () => {
    const path = copyOf(start);
    const empty = hashObject("tree", new Uint8Array(0), hash);
    git(path, ["branch", "blank", git(path, ["commit-tree", "-m", "blank", empty])]);
    const [copy, hub] = [tempDir(), tempDir()];
    git(hub, ["init", "-q", "--bare", `--object-format=${hash}`]);
    expect(idsOf(path)).not.toContain(empty);
    for (const line of ["log --stat blank", `clone -q . ${copy}`, `push -q ${hub} blank`, "gc"])
      await packwire(path, line.split(" "));
    for (const repository of [path, copy, hub]) expectSound(repository);
  });

  test("a damaged copy of an object does not hide a sound one", async () => {
    const path = copyOf(start);
    const id = git(path, ["rev-parse", "HEAD:a"]);
    const loose = `${path}/.git/objects/${id.slice(0, 2)}/${id.slice(2)}`;
    const sound = readFileSync(loose);
    const name = git(path, ["pack-objects", "-q", ".git/objects/pack/pack"], { input: `${id}\n` });
    const replace = (file, content) => [rmSync(file), writeFileSync(file, content)];
    const expectRead = async () => expect((await packwire(path, ["cat-file", "-p", id])).stdout).toBe("1");
    replace(loose, "junk");
    await expectRead();
    const pack = `${path}/.git/objects/pack/pack-${name}.pack`;
    replace(pack, readFileSync(pack).fill(0xff, 13, 18));
    expect((await runPackwire(path, ["cat-file", "-p", id])).status).toBe(128);
    replace(loose, sound);
    await expectRead();
  });
});

test("a hook that fails, or that cannot be run, stops the pruning", async () => {
  const path = workTreeWith({ a: "1" });
  const id = orphan(path);
  age(path);
  git(path, ["config", "gc.recentObjectsHook", "false"]);
  expect((await runPackwire(path, ["gc"])).stderr).toMatch(/gc.recentObjectsHook/);
  await expectFailure((await opened(path)).gc(), "unsupported");
  expect(idsOf(path)).toContain(id);
});

test("pre-auto-gc can veto gc --auto", async () => {
  const path = workTreeWith({ a: "1" });
  git(path, ["config", "gc.auto", "1"]);
  writeHook(`${path}/.git`, "pre-auto-gc", "test -e allowed");
  await packwire(path, ["gc", "--auto"]);
  expect(packsOf(path)).toEqual([]);
  writeFiles(path, { allowed: "" });
  await packwire(path, ["gc", "--auto"]);
  expect(packsOf(path)).toHaveLength(1);
});

test("gc obeys pack.packSizeLimit and gc.bigPackThreshold", async () => {
  const path = workTreeWith(Object.fromEntries([..."abcd"].map((name) => [name, randomBytes(400_000)])));
  await packwire(path, ["-c", "pack.packSizeLimit=1m", "gc"]);
  const packs = packsOf(path);
  const sizes = packs.map((name) => statSync(`${path}/.git/objects/pack/${name}`).size);
  expect([packs.length > 1, Math.max(...sizes) <= 2 ** 20]).toEqual([true, true]);
  await packwire(path, ["-c", "gc.bigPackThreshold=1", "gc"]);
  expect(packsOf(path)).toEqual(packs);
  expectSound(path);
});

test("gc waits for no dead process, and does not run beside a live one", async () => {
  const path = workTreeWith({ a: "1" });
  writeFiles(path, { ".git/gc.pid": `${process.pid} ${hostname()}` });
  expect((await runPackwire(path, ["gc"])).stderr).toMatch(/already running/);
  const dead = tryGit(path, ["-c", "alias.pid=!echo $$", "pid"]).stdout.trim();
  writeFiles(path, { ".git/gc.pid": `${dead} ${hostname()}`, ".git/gc.pid.lock": "" });
  utimesSync(`${path}/.git/gc.pid.lock`, 1, 1);
  await packwire(path, ["gc"]);
  expect([packsOf(path).length, existsSync(`${path}/.git/gc.pid`)]).toEqual([1, false]);
});
