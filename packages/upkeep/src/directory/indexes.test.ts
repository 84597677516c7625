import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { encodeText } from "@packwire/bytes";
import { hashAlgorithms, hashObject, IdSet } from "@packwire/oid";
import { encodeMultiPackIndex, MultiPackIndex } from "@packwire/pack-index";
import {
  findMergeBases,
  findUnreachable,
  History,
  isAncestor,
  selectObjects,
  walkCommits,
} from "@packwire/walk";
import { describe, expect, test } from "vitest";
import { addCommits, expectSound, opened } from "../../../../test/support/commits.ts";
import { expectSame, words } from "../../../../test/support/compare.ts";
import {
  copyOf,
  git,
  gitInit,
  gitLines,
  packwire,
  tryGit,
  writeObject,
} from "../../../../test/support/git.ts";
import { ordinaryHistory, packFilesOf, writeCommit } from "../../../../test/support/histories.ts";
import { expectBytes, toArray } from "../../../../test/support/properties.ts";

/** Three packs, an octopus, a commit dated before its parent, and something loose. */
function layered(hash) {
  const path = copyOf(ordinaryHistory(hash));
  for (const branch of ["a", "b"]) {
    addCommits(path, `refs/heads/${branch}`, 30, "v10");
    git(path, ["repack", "-dq"]);
  }
  const parents = gitLines(path, ["rev-parse", "a", "b", "main"]);
  git(path, [
    "update-ref",
    "refs/heads/main",
    writeCommit(path, git(path, ["rev-parse", "a^{tree}"]), { parents }),
  ]);
  return path;
}

/** What the walks that use the files say. */
async function answers(path) {
  const warnings = [];
  const { store, objects } = await opened(path, { onWarning: (message) => warnings.push(message) });
  const history = await History.of(store);
  const [main, a, old, blob] = gitLines(path, ["rev-parse", "main", "a", "v20^{}", "a:new/f1"]);
  const chosen = async (...include) => [...(await selectObjects(history, { include })).ids].sort();
  return {
    log: (await toArray(walkCommits(history, { include: [main] }))).map(
      ({ generation: _, ...commit }) => commit,
    ),
    ancestry: [
      await isAncestor(history, old, main),
      await isAncestor(history, old, a),
      await findMergeBases(history, a, [old]),
    ],
    chosen: [await chosen(main), await chosen(git(path, ["rev-parse", "a~7"]), old)],
    unreachable: [
      await findUnreachable(history, [old], [blob, a]),
      await findUnreachable(history, [main], [blob, a]),
    ],
    objects: await Promise.all(
      (await toArray(objects.list())).map(async (id) =>
        hashObject(...Object.values(await objects.read(id)), objects.hash),
      ),
    ),
    warnings,
  };
}

const bitmapOf = (path) =>
  `${path}/objects/pack/${packFilesOf(path).find((name) => name.endsWith(".bitmap"))}`;

describe.each(hashAlgorithms)("%s", (hash) => {
  test("our commit graph and multi-pack index are git's, byte for byte", async () => {
    const theirs = layered(hash);
    const ours = copyOf(theirs);
    for (const line of ["commit-graph write --reachable", "multi-pack-index write"])
      await expectSame(theirs, line, { ours });
    for (const name of ["info/commit-graph", "pack/multi-pack-index"])
      expectBytes(readFileSync(`${ours}/objects/${name}`), readFileSync(`${theirs}/objects/${name}`));
  });

  test("git's files give the answers that the objects do, and damaged ones are passed over", async () => {
    const path = layered(hash);
    git(path, ["repack", "-adbq"]);
    git(path, ["commit-graph", "write", "--reachable", "--split"]);
    addCommits(path, "refs/heads/main", 3);
    git(path, ["repack", "-dq"]);
    git(path, ["commit-graph", "write", "--reachable", "--split=no-merge"]);
    git(path, ["multi-pack-index", "write"]);
    addCommits(path, "refs/heads/main", 1);
    const { objects } = await opened(path);
    expect([(await objects.commitGraph()).count, (await objects.bitmap()).ids.size > 0]).toEqual([
      Number(git(path, ["rev-list", "--all", "--count"])) - 1,
      true,
    ]);
    const aided = await answers(path);

    const graphs = `${path}/objects/info/commit-graphs`;
    for (const file of [
      bitmapOf(path),
      `${path}/objects/pack/multi-pack-index`,
      `${graphs}/${readdirSync(graphs).sort().at(-1)}`,
    ]) {
      const content = readFileSync(file);
      rmSync(file);
      writeFileSync(file, content.subarray(0, -40));
    }
    expect(await answers(path)).toEqual({
      ...aided,
      warnings: Array(3).fill(expect.stringMatching(/^ignoring/)),
    });
  });

  test("git accepts what gc leaves", async () => {
    const path = layered(hash);
    const before = await answers(path);
    git(path, ["multi-pack-index", "write"]);
    await packwire(path, ["gc"]);
    expect(packFilesOf(path).map((name) => name.replace(/-\w+\./, "."))).toEqual([
      "multi-pack-index",
      "pack.bitmap",
      "pack.idx",
      "pack.pack",
      "pack.rev",
    ]);
    for (const line of ["commit-graph verify", "multi-pack-index verify"]) git(path, words(line));
    for (const tip of ["main", "a", "topic/one", "v10^{}"])
      expect(tryGit(path, ["rev-list", "--test-bitmap", tip]).stderr).toContain("OK!");
    expect(await answers(path)).toEqual(before);
    expectSound(path);
  });
});

test("a commit that the graph lists, and that has been pruned, is missing", async () => {
  const path = layered("sha1");
  const id = git(path, ["rev-parse", "main"]);
  git(path, ["commit-graph", "write", "--reachable"]);
  rmSync(`${path}/objects/${id.slice(0, 2)}/${id.slice(2)}`);
  expect(await (await History.of((await opened(path)).store)).find(id)).toBeUndefined();
});

test("a multi-pack index holds offsets past 4 GiB", async () => {
  const offsets = [12, 2 ** 31, 2 ** 40];
  const ids = offsets.map((offset) => hashObject("blob", encodeText(String(offset)), "sha1"));
  const index = await MultiPackIndex.open(
    encodeMultiPackIndex([{ name: "p.idx", ids: new IdSet("sha1", ids).bytes, offsets }], "sha1"),
    { hash: "sha1" },
  );
  expect(await Promise.all(ids.map((id) => index.find(id)))).toEqual(
    offsets.map((offset) => ({ pack: 0, offset })),
  );
});

test.each(hashAlgorithms)("objects are found among many packs, as those come and go (%s)", async (hash) => {
  const path = gitInit(hash, "--bare");
  const contents = new Map();
  function addPack(text) {
    const id = writeObject(path, "blob", text);
    contents.set(id, text);
    git(path, ["pack-objects", "-q", "objects/pack/pack"], { input: `${id}\n` });
    git(path, ["prune-packed"]);
  }
  for (let count = 0; count < 20; count++) addPack(`blob ${count}`);
  const { objects } = await opened(path);
  async function expectAll() {
    for (const [id, text] of [...contents, ...contents])
      expect(Buffer.from((await objects.read(id)).content).toString()).toBe(text);
    expect(await objects.has("1".repeat([...contents.keys()][0].length))).toBe(false);
  }
  await expectAll();
  addPack("later");
  await expectAll();
  git(path, ["repack", "-adkq"]);
  await expectAll();
  await expectAll();
});
