import { GitError } from "@packwire/bytes";
import { LockFile, makeDirectories, removeTree } from "@packwire/fs";
import { baseName } from "@packwire/fs/internal";
import { encodeCommitGraph, encodeMultiPackIndex, PackIndex } from "@packwire/pack-index";
import type { DirectoryStore } from "@packwire/store";
import { listTips } from "@packwire/store/internal";
import { type CommitNode, History } from "../history.ts";
import { walkCommits } from "../log.ts";
import { listPackFiles } from "./object-files.ts";

/**
 * Writes `objects/info/commit-graph`, of all that the refs reach, in the place of any chain. As in git, nothing is written
 * for a shallow repository, whose commits would seem to have no parents.
 */
export async function writeCommitGraph(
  store: DirectoryStore,
  options: { signal?: AbortSignal } = {},
): Promise<void> {
  const { fs, objects, objectDir } = store;
  if ((await store.readShallow()).length > 0) return;
  const commits: CommitNode[] = [];
  // Asking for each commit's content keeps a mistake in the old graph out of the new.
  const history = new History(objects, [], { onRead: () => {} });
  for await (const commit of walkCommits(history, { include: await listTips(store), ...options }))
    commits.push(commit);
  if (commits.length === 0) return;
  await makeDirectories(fs, `${objectDir}/info`);
  await LockFile.replace(fs, `${objectDir}/info/commit-graph`, () => encodeCommitGraph(commits, store.hash), {
    permissions: 0o444,
  });
  await removeTree(fs, `${objectDir}/info/commit-graphs`);
}

/** Removes the multi-pack index, and the bitmaps that go with it. Says whether there was one. */
export async function removeMultiPackIndex(
  { fs, objectDir }: DirectoryStore,
  except?: string,
): Promise<boolean> {
  const names = (await fs.readdir(`${objectDir}/pack`))
    .map(({ name }) => name)
    .filter((name) => /^multi-pack-index(?!\.lock)/.test(name));
  for (const name of names) if (name !== except) await removeTree(fs, `${objectDir}/pack/${name}`);
  return names.length > 0;
}

/** Writes `objects/pack/multi-pack-index`, over every pack. An object that is in several is taken from the newest. */
export async function writeMultiPackIndex(store: DirectoryStore): Promise<void> {
  const { fs, hash, objectDir } = store;
  const packs: { name: string; written: number; ids: Uint8Array; offsets: Float64Array }[] = [];
  for (const { stem } of await listPackFiles(store)) {
    const index = await PackIndex.open(await fs.open(`${stem}.idx`, "read"), { hash });
    packs.push({
      name: `${baseName(stem)}.idx`,
      written: (await fs.stat(`${stem}.pack`))!.mtimeSeconds,
      ...(await index.readAll().finally(() => index.close())),
    });
  }
  if (packs.length === 0) throw new GitError("not-found", "there are no packs to index");
  await LockFile.replace(fs, `${objectDir}/pack/multi-pack-index`, () =>
    encodeMultiPackIndex(
      packs.sort((a, b) => b.written - a.written),
      hash,
    ),
  );
  await removeMultiPackIndex(store, "multi-pack-index");
}
