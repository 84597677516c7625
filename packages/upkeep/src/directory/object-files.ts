import { checkpoint, decodeText, finishInTurns, GitError, inSlices, quote } from "@packwire/bytes";
import type { FileStat } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { IdSet, idLength, isId, type ObjectId } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import type { DirectoryStore } from "@packwire/store";
import { PASSING_KEEP } from "@packwire/store/internal";

// A repository's own object files, which are not those that it borrows.

export const PACK_COMPANIONS: readonly string[] = [".idx", ".rev", ".bitmap", ".mtimes", ".promisor"];

export interface PackFile {
  /** Its path, less the extension. */
  readonly stem: string;
  /** Marked with a `.keep`. */
  readonly isKept: boolean;
  /** From a partial clone's remote. */
  readonly isPromisor: boolean;
  /** Of unreachable objects, each with its own date. */
  readonly isCruft: boolean;
  readonly hasBitmap: boolean;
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
          hasBitmap: names.has(`${stem}.bitmap`),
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
  await finishInTurns(inSlices(index.count, (row) => set.addAt(ids, row * idLength(hash))));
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

/** Fails with `not-found` if the pack has gone. */
export async function readListedPack(store: DirectoryStore, pack: PackFile): Promise<ListedPack> {
  const stat = await store.fs.stat(`${pack.stem}.pack`);
  if (!stat) throw new GitError("not-found", `${quote(`${pack.stem}.pack`)} has gone`);
  await checkpoint(undefined);
  return { ...pack, stat, ids: await readPackIds(store, pack) };
}

/** Every pack and loose file. */
export async function takeInventory(store: DirectoryStore): Promise<Inventory> {
  const packs: ListedPack[] = [];
  for (const pack of await listPackFiles(store)) packs.push(await readListedPack(store, pack));
  return { packs, loose: await listLooseFiles(store) };
}

/** The packs that have come since others were listed. */
export async function listArrivals(store: DirectoryStore, known: Iterable<string>): Promise<ListedPack[]> {
  const [stems, arrivals] = [new Set(known), [] as ListedPack[]];
  for (const pack of await listPackFiles(store))
    if (!stems.has(pack.stem)) arrivals.push(await readListedPack(store, pack));
  return arrivals;
}

/** Whether a pack's `.keep` is there for good, and not only while a push or a repack runs. */
export async function isKeptForGood({ fs }: DirectoryStore, { stem, isKept }: PackFile): Promise<boolean> {
  const note = isKept && (await ifExists(fs.readFile(`${stem}.keep`)));
  if (!note) return false;
  const text = decodeText(note);
  return !text.startsWith(PASSING_KEEP) && !/^(?:receive|fetch)-pack \d+ on /.test(text);
}

export interface IdUnion {
  has(id: ObjectId): boolean;
  holdsAt(bytes: Uint8Array, offset: number): boolean;
}

/** The ids of some packs, for lookups whose cost does not grow with their number. */
export async function unionOf({ hash }: DirectoryStore, packs: readonly ListedPack[]): Promise<IdUnion> {
  const [largest = new IdSet(hash), ...others] = packs.map(({ ids }) => ids).sort((a, b) => b.size - a.size);
  const rest = new IdSet(hash);
  for (const { bytes } of others) {
    for (let offset = 0; offset < bytes.length; offset += idLength(hash)) rest.addAt(bytes, offset);
    await checkpoint(undefined);
  }
  return {
    has: (id) => largest.has(id) || rest.has(id),
    holdsAt: (bytes, offset) => largest.indexAt(bytes, offset) >= 0 || rest.indexAt(bytes, offset) >= 0,
  };
}
