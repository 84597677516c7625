import {
  ByteReader,
  compareText,
  concatBytes,
  decodeText,
  encodeText,
  equalBytes,
  GitError,
  quote,
  viewOf,
} from "@packwire/bytes";
import { digest, type HashAlgorithm, idLength, isId } from "@packwire/oid";
import { type CacheTree, decodeCacheTree, encodeCacheTree } from "./cache-tree.ts";
import { type DircacheEntry, encodeEntry, isExtended, readEntry } from "./entry.ts";
import { decodeResolveUndo, encodeResolveUndo } from "./resolve-undo.ts";

export interface Dircache {
  /** Version 4 compresses paths. Otherwise encoding picks 2, or 3 if an entry needs it. */
  readonly version?: 2 | 3 | 4;
  readonly entries: readonly DircacheEntry[];
  readonly cacheTree?: CacheTree;
  /** The stages that resolved paths had, from which `git checkout -m` makes their conflicts again. */
  readonly resolveUndo?: readonly DircacheEntry[];
}

const REQUIRED_EXTENSIONS: Readonly<Record<string, string>> = {
  link: "a split index",
  sdir: "a sparse index",
};

/** The other optional extensions are caches that git makes again, and are skipped. A required one is refused by name. */
export function decodeDircache(file: Uint8Array, hash: HashAlgorithm): Dircache {
  const body = file.subarray(0, Math.max(0, file.length - idLength(hash)));
  const reader = new ByteReader(body, "corrupt-dircache", "the index file");
  if (decodeText(reader.bytes(4)) !== "DIRC") throw reader.error("has no signature");
  const checksum = file.subarray(body.length);
  // With index.skipHash, git leaves the checksum zero.
  if (checksum.some((byte) => byte !== 0) && !equalBytes(checksum, digest(body, hash))) {
    throw new GitError("corrupt-dircache", "the index file does not match its checksum");
  }
  const version = reader.uint32();
  if (version !== 2 && version !== 3 && version !== 4)
    throw new GitError("unsupported", `index version ${version} is not supported`);

  const entries: DircacheEntry[] = [];
  let previousPath: Uint8Array = new Uint8Array(0);
  for (let count = reader.uint32(); count > 0; count--) {
    const { entry, path } = readEntry(reader, hash, version, previousPath);
    entries.push(entry);
    previousPath = path;
  }

  let cacheTree: CacheTree | undefined;
  let resolveUndo: DircacheEntry[] | undefined;
  while (reader.remaining > 0) {
    const name = decodeText(reader.bytes(4));
    const data = reader.bytes(reader.uint32());
    if (name === "TREE") cacheTree = decodeCacheTree(data, hash);
    if (name === "REUC") resolveUndo = decodeResolveUndo(data, hash);
    if (/^[A-Z]/.test(name)) continue;
    throw new GitError(
      "unsupported",
      `the index extension ${quote(name)} (${REQUIRED_EXTENSIONS[name] ?? "unknown"}) is not supported`,
    );
  }
  return { version, entries, ...(cacheTree && { cacheTree }), ...(resolveUndo && { resolveUndo }) };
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
