import { appendFileSync, rmSync } from "node:fs";
import { collectBytes, encodeText } from "@packwire/bytes";
import { nodeFileSystem as fs } from "@packwire/fs/node";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import {
  copyOf,
  git,
  gitAsync,
  gitInit,
  gitLines,
  objectsOf,
  writeObject,
} from "../../../../test/support/git.ts";
import { oddHistory, ordinaryHistory, packFilesOf } from "../../../../test/support/histories.ts";
import { expectBytes, expectFailure, toArray } from "../../../../test/support/properties.ts";
import { filesOf } from "../../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";
import { discoverRepository, openStore } from "../index.ts";

async function open(path, options) {
  const store = await openStore(fs, path, options);
  onTestFinished(() => store.close());
  return store;
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("loose objects, packs and a chain of alternates read as in git", async () => {
    const [top, middle] = [gitInit(hash, "--bare"), copyOf(oddHistory(hash))];
    writeFiles(top, { "objects/info/alternates": `# comment\n../../${middle.split("/").at(-1)}/objects\n` });
    writeFiles(middle, { "objects/info/alternates": `${ordinaryHistory(hash)}/objects\n${top}/objects\n` });
    const { objects } = await open(top);
    await objects.write({ type: "blob", content: encodeText("ours") });
    const expected = objectsOf(top);
    expect(await toArray(objects.list())).toEqual(expected.map(({ id }) => id));
    for (const { id, content } of expected) expectBytes((await objects.read(id)).content, content);
  });

  test("objects stay readable while git repacks", async () => {
    const path = copyOf(ordinaryHistory(hash));
    const { objects } = await open(path);
    const ids = objectsOf(path).map(({ id }) => id);
    const packs = new Set();
    for (let round = 0; round < 3; round++) {
      ids.push(writeObject(path, "blob", `round ${round}`));
      git(path, ["tag", `r${round}`, ids.at(-1)]);
      let running = true;
      const repack = gitAsync(path, ["repack", "-adq"]).finally(() => {
        running = false;
      });
      for (let last = false; !last; await new Promise(setImmediate)) {
        last = !running;
        for (const id of ids.slice(-20))
          expect((await collectBytes(objects.stream(id))).length).toBeGreaterThan(0);
      }
      await repack;
      packs.add(packFilesOf(path).join());
    }
    expect(packs.size).toBe(3);
  });

  test("a linked work tree has its own HEAD, and shares the rest", async () => {
    const path = copyOf(ordinaryHistory(hash));
    const linked = `${tempDir()}/linked`;
    git(path, ["worktree", "add", "-q", linked, "topic/one"]);
    const location = await discoverRepository(fs, `${linked}/d1`);
    expect(location).toMatchObject({ workTree: linked, commonDir: path, gitDir: `${path}/worktrees/linked` });
    const { refs } = await open(location);
    const id = git(path, ["rev-parse", "main"]);
    await refs.update([
      { name: "HEAD", value: { id } },
      { name: "refs/bisect/bad", value: { id } },
    ]);
    expect(
      gitLines(path, [
        "for-each-ref",
        "--points-at=main",
        "--format=%(refname)",
        "refs/heads",
        "refs/bisect",
      ]),
    ).toEqual(["refs/heads/main", "refs/heads/topic/one"]);
    expect(git(linked, ["rev-parse", "refs/bisect/bad"])).toBe(id);
  });
});

test("a pack that has gone no longer counts", async () => {
  const path = copyOf(ordinaryHistory());
  const { objects } = await open(path);
  expect(await objects.estimateCount()).toBeGreaterThan(100);
  rmSync(`${path}/objects/pack`, { recursive: true });
  expect(await toArray(objects.list())).toEqual([]);
});

test("a damaged pack or ref is reported and passed over", async () => {
  const path = copyOf(ordinaryHistory());
  writeFiles(path, {
    "objects/pack/pack-x.pack": "x",
    "objects/pack/pack-x.idx": "x",
    "refs/heads/broken": "",
  });
  const onWarning = vi.fn();
  const { objects, refs } = await open(path, { onWarning });
  expect(await objects.has((await refs.list({ prefix: "refs/heads/" }))[0].id)).toBe(true);
  expect(onWarning.mock.calls.flat()).toEqual([
    expect.stringMatching(/broken/),
    expect.stringMatching(/pack-x/),
  ]);
});

test.each(["refs/heads/topic/one", "refs/heads/new/deep/ref"])(
  "a failed swap of %s leaves nothing behind",
  async (name) => {
    const path = copyOf(ordinaryHistory());
    git(path, ["pack-refs", "--all"]);
    const before = filesOf(path);
    const id = git(path, ["rev-parse", "main"]);
    await expectFailure((await open(path)).refs.update([{ name, value: { id }, expected: id }]), "stale-ref");
    expect(filesOf(path)).toEqual(before);
  },
);

test("git's lock is respected", async () => {
  const path = copyOf(ordinaryHistory());
  writeFiles(path, { "refs/heads/main.lock": "" });
  await expectFailure((await open(path)).refs.update([{ name: "refs/heads/main", value: null }]), "locked");
  expect(filesOf(`${path}/refs/heads`)).toHaveProperty(["main.lock"]);
});

test.each([
  ["[core]\nrepositoryformatversion=1\n[extensions]\nfrobnicate=1", /frobnicate/],
  ["[core]\nrepositoryformatversion=2", /version 2/],
  ["[extensions]\nobjectformat=sha256", /version 0/],
])("the format %j is refused", (text, message) => {
  const path = gitInit("sha1", "--bare");
  appendFileSync(`${path}/config`, text);
  return expectFailure(open(path), "unsupported", message);
});

test("another user's repository has to be listed as safe", async () => {
  const path = gitInit();
  const home = tempDir({ ".gitconfig": `[safe]\ndirectory = ${path}\n` });
  const uid = process.geteuid() + 1;
  await expectFailure(
    discoverRepository(fs, path, { uid, env: { GIT_CONFIG_NOSYSTEM: "1" } }),
    "unsafe-path",
    /safe\.directory/,
  );
  expect(await discoverRepository(fs, path, { uid, env: { HOME: home } })).toMatchObject({ workTree: path });
});
