import { compareText, concatBytes, encodeText, GitError, quote, viewOf } from "@packwire/bytes";
import { digest, type HashAlgorithm, idLength, isId } from "@packwire/oid";
import { type CacheTree, encodeCacheTree } from "./cache-tree.ts";
import { type DircacheEntry, encodeEntry, isExtended } from "./entry.ts";
import { encodeResolveUndo } from "./resolve-undo.ts";

export interface Dircache {
  /** Version 4 compresses paths. Otherwise encoding picks 2, or 3 if an entry needs it. */
  readonly version?: 2 | 3 | 4;
  readonly entries: readonly DircacheEntry[];
  readonly cacheTree?: CacheTree;
  /** The stages that resolved paths had, from which `git checkout -m` makes their conflicts again. */
  readonly resolveUndo?: readonly DircacheEntry[];
}

/** Sorts the entries by path and stage, as git needs them. */
export function encodeDircache(
  { version: wanted, entries, cacheTree, resolveUndo }: Dircache,
  hash: HashAlgorithm,
): Uint8Array {
  const version = wanted === 4 ? 4 : entries.some(isExtended) ? 3 : 2;
  const parts = [encodeText("DIRC"), uint32(version), uint32(entries.length)];
  const compare = (a: DircacheEntry, b: DircacheEntry): number =>
    compareText(a.path, b.path) || (a.stage ?? 0) - (b.stage ?? 0);
  const sorted = entries.toSorted(compare);
  let previousPath: Uint8Array = new Uint8Array(0);
  for (const [index, entry] of sorted.entries()) {
    if (
      !/^[^\0]+$/.test(entry.path) ||
      !isId(entry.id, hash) ||
      (index > 0 && compare(sorted[index - 1]!, entry) === 0)
    ) {
      throw new GitError(
        "invalid-argument",
        `the index entry for ${quote(entry.path)} is invalid or repeated`,
      );
    }
    const path = encodeText(entry.path);
    parts.push(encodeEntry(entry, path, version, previousPath));
    previousPath = path;
  }
  const extend = (name: string, data: Uint8Array): number =>
    parts.push(encodeText(name), uint32(data.length), data);
  if (cacheTree) extend("TREE", encodeCacheTree(cacheTree));
  if (resolveUndo?.length) extend("REUC", encodeResolveUndo(resolveUndo));
  const file = concatBytes([...parts, new Uint8Array(idLength(hash))]);
  const body = file.subarray(0, -idLength(hash));
  file.set(digest(body, hash), body.length);
  return file;
}

function uint32(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value);
  return bytes;
}
