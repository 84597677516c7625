import { encodeText, GitError } from "@packwire/bytes";
import { makeDirectories, removeTree } from "@packwire/fs";
import { baseName } from "@packwire/fs/internal";
import { idLength, readId } from "@packwire/oid";
import { encodeMultiPackIndex, PackIndex } from "@packwire/pack-index";
import type { DirectoryStore } from "@packwire/store";
import { writeWhole } from "@packwire/store/internal";
import { buildCommitGraph, type CommitGraphOptions } from "../commit-graph.ts";
import { listPackFiles } from "./object-files.ts";

// These files are replaced whole, and any version of one is right, so they take no lock that a kill could leave behind.

/**
 * Writes `objects/info/commit-graph`, of all that the refs reach, or with `split` a chain of one layer. As in git, nothing
 * is written for a shallow or grafted repository, whose commits would seem to have other parents.
 */
export async function writeCommitGraph(
  store: DirectoryStore,
  { split, ...options }: CommitGraphOptions & { split?: boolean } = {},
): Promise<void> {
  const { fs, objectDir, hash } = store;
  const graph = await buildCommitGraph(store, options);
  if (!graph) return;
  const [single, chained] = [`${objectDir}/info/commit-graph`, `${objectDir}/info/commit-graphs`];
  await makeDirectories(fs, split ? chained : `${objectDir}/info`);
  if (!split) {
    await writeWhole(fs, single, graph);
    return removeTree(fs, chained);
  }
  const checksum = readId(graph, graph.length - idLength(hash), hash);
  await writeWhole(fs, `${chained}/graph-${checksum}.graph`, graph);
  await writeWhole(fs, `${chained}/commit-graph-chain`, encodeText(`${checksum}\n`));
  await removeTree(fs, single);
  for (const { name } of await fs.readdir(chained))
    if (name.endsWith(".graph") && !name.includes(checksum)) await removeTree(fs, `${chained}/${name}`);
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
      written: (await fs.stat(`${stem}.pack`))?.mtimeSeconds ?? 0,
      ...(await index.readAll().finally(() => index.close())),
    });
  }
  if (packs.length === 0) throw new GitError("not-found", "there are no packs to index");
  packs.sort((a, b) => b.written - a.written);
  await writeWhole(fs, `${objectDir}/pack/multi-pack-index`, encodeMultiPackIndex(packs, hash));
  await removeMultiPackIndex(store, "multi-pack-index");
}
