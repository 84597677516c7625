import { checkpoint, finishInTurns, GitError, inSlices } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { typeOfMode } from "@packwire/object";
import { IdSet, idLength, type ObjectId, objectTypes } from "@packwire/oid";
import { createBits, hasBit, setBit } from "@packwire/pack-index";
import { encodingPackBitmap } from "@packwire/pack-index/internal";
import type { IndexedPack, PackContents } from "@packwire/packfile";
import { requireObject } from "@packwire/store";
import type { CommitNode, History } from "@packwire/walk";
import { walkCommits } from "@packwire/walk";
import { coverWithBitmaps, EarlierTrees } from "@packwire/walk/internal";

export const wantsBitmap = (config: Config, isBare: boolean): boolean =>
  config.getBoolean("repack.writeBitmaps") ?? config.getBoolean("pack.writeBitmaps") ?? isBare;

/** The newest tips each get a bitmap, since those are what clients ask for. */
const MOST_TIPS = 200;

/** The commits that get a bitmap, oldest first: tips, and others at gaps that widen with age. */
async function chooseCommits(
  history: History,
  tips: readonly ObjectId[],
  signal: AbortSignal | undefined,
): Promise<CommitNode[]> {
  const named = new Set((await Promise.all(tips.map((id) => history.peel(id)))).map((commit) => commit?.id));
  const chosen: CommitNode[] = [];
  let [count, next, tipCount] = [0, 0, 0];
  for await (const commit of walkCommits(history, { include: tips, order: "date", signal })) {
    if ((named.has(commit.id) && tipCount++ < MOST_TIPS) || count >= next) {
      chosen.push(commit);
      next = count + Math.min(20 + (count >> 5), 5000);
    }
    count++;
  }
  return chosen.reverse();
}

/** The `.bitmap` of a pack that holds all that `tips` reach, which are `contents`. */
export async function buildBitmap(
  history: History,
  tips: readonly ObjectId[],
  contents: PackContents,
  pack: IndexedPack,
  signal: AbortSignal | undefined,
): Promise<Uint8Array> {
  const { hash, count } = pack;
  const ids = new IdSet(hash);
  const types = {
    commit: createBits(count),
    tree: createBits(count),
    blob: createBits(count),
    tag: createBits(count),
  };
  const pathHashes = new Uint32Array(count);
  function describe(entry: number): void {
    ids.addAt(pack.ids, entry * idLength(hash));
    setBit(types[objectTypes[pack.types[entry]! - 1]!], entry);
    pathHashes[entry] = contents.pathHashes[contents.ids.indexAt(pack.ids, entry * idLength(hash))]!;
  }
  await finishInTurns(inSlices(count, describe), signal);

  const built = new Map<ObjectId, Uint32Array>();
  const earlier = new EarlierTrees(hash);
  for (const commit of await chooseCommits(history, tips, signal)) {
    const { bits, uncovered } = await coverWithBitmaps(
      history,
      { ids, get: (id) => built.get(id) },
      [commit],
      signal,
    );
    const trees: number[] = [];
    function reach(index: number): void {
      if (index < 0)
        throw new GitError("missing-object", `the pack lacks something that ${commit.id} reaches`);
      if (hasBit(types.tree, index) && !hasBit(bits, index)) trees.push(index);
      setBit(bits, index);
    }
    earlier.clear();
    for (const { id, tree } of uncovered) {
      for (const linked of [id, tree]) reach(ids.indexOf(linked));
      for (let index = trees.pop(); index !== undefined; index = trees.pop()) {
        const { content } = await requireObject(history.objects, ids.at(index)!);
        const entries = earlier.open(content, pathHashes[index]!);
        while (entries.next())
          if (typeOfMode(entries.cursor.mode) !== "commit")
            reach(ids.indexAt(content, entries.cursor.idStart));
        earlier.close(entries, pathHashes[index]!);
      }
      await checkpoint(signal);
    }
    built.set(commit.id, bits);
  }
  const commits = Array.from(built, ([id, bits]) => ({ id, bits }));
  return finishInTurns(encodingPackBitmap(pack, { types, pathHashes, commits }), signal);
}
