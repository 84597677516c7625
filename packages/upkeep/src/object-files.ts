import { GitError, quote } from "@packwire/bytes";
import type { FileStat } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { IdSet, idLength, isId, type ObjectId } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import type { DirectoryStore } from "@packwire/store";

// A repository's own object files, which are not those that it borrows.

export interface PackFile {
  /** Its path, less the extension. */
  readonly stem: string;
  /** Marked with a `.keep`. */
  readonly isKept: boolean;
  /** From a partial clone's remote. */
  readonly isPromisor: boolean;
  /** Of unreachable objects, each with its own date. */
  readonly isCruft: boolean;
}

export async function listPackFiles({ fs, objectDir }: DirectoryStore): Promise<PackFile[]> {
  const names = new Set(((await ifExists(fs.readdir(`${objectDir}/pack`))) ?? []).map(({ name }) => name));
  return [...names].sort().flatMap((name) => {
    const stem = /^(?!tmp_|\.)(.*)\.idx$/s.exec(name)?.[1];
    return stem && names.has(`${stem}.pack`)
      ? {
          stem: `${objectDir}/pack/${stem}`,
          isKept: names.has(`${stem}.keep`),
          isPromisor: names.has(`${stem}.promisor`),
          isCruft: names.has(`${stem}.mtimes`),
        }
      : [];
  });
}

/** A pack's ids, in order. */
export async function readPackIds(
  { fs, hash }: DirectoryStore,
  { stem }: Pick<PackFile, "stem">,
): Promise<IdSet> {
  const index = await PackIndex.open(await fs.open(`${stem}.idx`, "read"), { hash });
  const { ids } = await index.readAll().finally(() => index.close());
  const set = new IdSet(hash);
  for (let offset = 0; offset < ids.length; offset += idLength(hash)) set.addAt(ids, offset);
  return set;
}

/** Each loose object's path, by its id. */
export async function listLooseFiles({
  fs,
  objectDir,
  hash,
}: DirectoryStore): Promise<Map<ObjectId, string>> {
  const files = new Map<ObjectId, string>();
  for (const { name: digits } of await fs.readdir(objectDir)) {
    for (const { name } of (digits.length === 2 && (await ifExists(fs.readdir(`${objectDir}/${digits}`)))) ||
      []) {
      const id = digits + name;
      if (isId(id, hash)) files.set(id, `${objectDir}/${digits}/${name}`);
    }
  }
  return files;
}

export interface ListedPack extends PackFile {
  readonly ids: IdSet;
  /** Of the `.pack`, when it was listed. */
  readonly stat: FileStat;
}

export interface Inventory {
  readonly packs: readonly ListedPack[];
  readonly loose: ReadonlyMap<ObjectId, string>;
}

/** Every pack and loose file. Fails with `not-found` if a pack goes meanwhile. */
export async function takeInventory(store: DirectoryStore): Promise<Inventory> {
  const packs: ListedPack[] = [];
  for (const pack of await listPackFiles(store)) {
    const stat = await store.fs.stat(`${pack.stem}.pack`);
    if (!stat) throw new GitError("not-found", `${quote(`${pack.stem}.pack`)} has gone`);
    packs.push({ ...pack, stat, ids: await readPackIds(store, pack) });
  }
  return { packs, loose: await listLooseFiles(store) };
}
