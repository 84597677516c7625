import { lstatSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { openStore } from "@packwire/store";
import { updateEach } from "@packwire/store/internal";
import { describe, expect, onTestFinished, test } from "vitest";
import { commitFiles, refsOf, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitInit, gitSince } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

async function open(path, options, fs = nodeFileSystem) {
  const store = await openStore(fs, path, options);
  onTestFinished(() => store.close());
  return store.refs;
}

test("a packed-refs that is a symbolic link stays one, and is locked where git locks it", async () => {
  const [path, shared] = [workTreeWith({ a: "1" }), tempDir()];
  for (const name of ["gone", "kept"]) git(path, ["branch", name]);
  git(path, ["pack-refs", "--all"]);
  git(path, ["branch", "loose"]);
  renameSync(`${path}/.git/packed-refs`, `${shared}/packed-refs`);
  symlinkSync(`${shared}/packed-refs`, `${path}/.git/packed-refs`);
  writeFiles(shared, { "packed-refs.new": "left by a process that was killed" });
  const refs = await open(path, { env: { GIT_CONFIG_PARAMETERS: "'core.packedRefsTimeout'='0'" } });
  await refs.update([{ name: "refs/heads/gone", value: null }]);
  await refs.compact();
  expect(lstatSync(`${path}/.git/packed-refs`).isSymbolicLink()).toBe(true);
  expect(readFileSync(`${shared}/packed-refs`, "utf8").match(/(?<=heads\/).*/g)).toEqual([
    "kept",
    "loose",
    "main",
  ]);
  writeFiles(shared, { "packed-refs.lock": "" });
  await expectFailure(refs.update([{ name: "refs/heads/kept", value: null }]), "locked");
  await expectFailure(refs.compact(), "locked");
});

test("a HEAD that is a symbolic link is replaced, and its branch left alone", async () => {
  const path = workTreeWith({ a: "1" });
  git(path, ["-c", "core.preferSymlinkRefs=true", "symbolic-ref", "HEAD", "refs/heads/main"]);
  expect(lstatSync(`${path}/.git/HEAD`).isSymbolicLink()).toBe(true);
  const before = refsOf(path);
  await (await open(path)).update([{ name: "HEAD", value: { target: "refs/heads/other" } }]);
  expect([git(path, ["symbolic-ref", "HEAD"]), refsOf(path)]).toEqual(["refs/heads/other", before]);
});

test("packing keeps a ref that git deletes and makes again meanwhile", async () => {
  const path = workTreeWith({ a: "1" });
  git(path, ["branch", "again"]);
  const before = refsOf(path);
  let raced = false;
  async function rename(from, to) {
    await nodeFileSystem.rename(from, to);
    raced = to.endsWith("/packed-refs");
    for (const flags of raced ? [["-D"], []] : []) git(path, ["branch", ...flags, "again"]);
  }
  await (await open(path, {}, Object.create(nodeFileSystem, { rename: { value: rename } }))).compact();
  expect([raced, refsOf(path)]).toEqual([true, before]);
});

test("a badly named ref can be deleted, but nothing outside refs/", async () => {
  const path = workTreeWith({ a: "1" });
  writeFileSync(`${path}/.git/refs/heads/a..b`, readFileSync(`${path}/.git/refs/heads/main`));
  const refs = await open(path);
  await refs.update([{ name: "refs/heads/a..b", value: null }]);
  expect(lstatSync(`${path}/.git/refs/heads/a..b`, { throwIfNoEntry: false })).toBeUndefined();
  for (const name of ["refs/../config", "config", "refs/heads/main.lock", "worktrees/../HEAD"])
    await expectFailure(refs.update([{ name, value: null }]), "invalid-ref-name");
});

describe.each(["files", "reftable"])("%s", (format) => {
  const runs = format === "files" || gitSince("2.45");
  function repository() {
    const path = gitInit("sha256", ...(format === "files" ? [] : ["--ref-format=reftable"]));
    return [path, commitFiles(path, { a: "1" }), commitFiles(path, { a: "2" })];
  }

  test.runIf(runs)("one work tree reads and writes another's refs", async () => {
    const [path, first, second] = repository();
    const linked = `${tempDir()}/linked`;
    git(path, ["worktree", "add", "-q", "--detach", linked]);
    const [main, other] = [await open(path), await open(linked)];
    await main.update([
      { name: "worktrees/linked/HEAD", value: { id: first }, expected: second, message: "moved" },
      { name: "refs/heads/both", value: { id: first } },
    ]);
    await other.update([{ name: "main-worktree/refs/bisect/bad", value: { id: first } }]);
    expect(git(linked, ["log", "-g", "-1", "--format=%H %gs"])).toBe(`${first} moved`);
    expect([refsOf(path, "refs/bisect"), refsOf(linked, "refs/bisect")]).toEqual([
      `${first} refs/bisect/bad`,
      "",
    ]);
    expect(await other.resolve("main-worktree/HEAD")).toEqual({ name: "refs/heads/main", id: second });
    expect(await other.listLogs()).toEqual(["HEAD", "refs/heads/both", "refs/heads/main"]);
  });

  test.runIf(runs)("what can be made of a batch is one transaction, and a veto is of it all", async () => {
    const [path, first, second] = repository();
    const heard = [];
    let veto = "prepared";
    const hook = (state, updates) =>
      heard.push([state, ...updates.map(({ name }) => name)].join(" ")) && state !== veto;
    const refs = await open(path, { findRefHook: () => hook });
    const updates = [
      { name: "HEAD", value: { id: first } },
      { name: "refs/stale", value: { id: first }, expected: second },
      { name: "refs/new", value: { id: first } },
    ];
    const codes = async () => (await updateEach(refs, updates)).map((error) => error?.code);
    expect(await codes()).toEqual(["forbidden", "forbidden", "forbidden"]);
    expect(refsOf(path)).toBe(`${second} refs/heads/main`);
    veto = undefined;
    expect(await codes()).toEqual([undefined, "stale-ref", undefined]);
    expect(refsOf(path)).toBe(`${first} refs/heads/main\n${first} refs/new`);
    expect(heard).toEqual(
      ["aborted", "committed"].flatMap((end) => [
        "preparing HEAD refs/stale refs/new",
        "prepared refs/new refs/heads/main",
        `${end} refs/new refs/heads/main`,
      ]),
    );
  });

  test.runIf(runs)("git's variables can forbid a change, or name another backend", async () => {
    const [path, id] = repository();
    const refs = await open(path, { env: { GIT_QUARANTINE_PATH: path, GIT_REFERENCE_BACKEND: format } });
    await expectFailure(refs.update([{ name: "refs/new", value: { id } }]), "forbidden", /quarantine/);
    const env = { GIT_REFERENCE_BACKEND: `${format}://${path}` };
    await expectFailure(open(path, { env }), "unsupported", /GIT_REFERENCE_BACKEND/);
  });
});
