import {
  ByteReader,
  concatBytes,
  decodeText,
  equalBytes,
  GitError,
  quote,
  readUint32,
} from "@packwire/bytes";
import { digest, type HashAlgorithm, idFromBytes, idLength, readId } from "@packwire/oid";
import type { CacheTree } from "./cache-tree.ts";
import type { Dircache } from "./dircache.ts";
import type { DircacheEntry } from "./entry.ts";
import {
  ASSUME_VALID,
  EXTENDED,
  FIELDS,
  INTENT_TO_ADD,
  LONGEST_STATED_PATH,
  SKIP_WORKTREE,
} from "./entry.ts";
import { STAGES } from "./resolve-undo.ts";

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

/** Version 4 stores a path as how much to drop from the end of the previous one, and what to append. */
export function readEntry(
  reader: ByteReader,
  hash: HashAlgorithm,
  version: number,
  previousPath: Uint8Array,
): { entry: DircacheEntry; path: Uint8Array } {
  const start = reader.position;
  const at = reader.bytes(FIELDS.length * 4 + idLength(hash));
  const mode = readUint32(at, 24);
  const stat = {
    ctimeSeconds: readUint32(at, 0),
    ctimeNanoseconds: readUint32(at, 4),
    mtimeSeconds: readUint32(at, 8),
    mtimeNanoseconds: readUint32(at, 12),
    dev: readUint32(at, 16),
    ino: readUint32(at, 20),
    uid: readUint32(at, 28),
    gid: readUint32(at, 32),
    size: readUint32(at, 36),
  };
  const id = readId(at, FIELDS.length * 4, hash);
  const flags = reader.uint16();
  const extended = flags & EXTENDED ? reader.uint16() : 0;
  if (extended & ~(SKIP_WORKTREE | INTENT_TO_ADD)) throw reader.error("has unknown entry flags");

  let path: Uint8Array;
  if (version === 4) {
    let dropped = -1;
    for (let byte = 0x80; byte & 0x80; ) {
      byte = reader.uint8();
      dropped = (dropped + 1) * 128 + (byte & 0x7f);
      if (dropped > previousPath.length) throw reader.error("has a malformed path");
    }
    path = concatBytes([previousPath.subarray(0, previousPath.length - dropped), reader.until(0)]);
  } else {
    path = reader.until(0);
    reader.bytes(-(reader.position - start) & 7);
  }
  if (Math.min(path.length, LONGEST_STATED_PATH) !== (flags & LONGEST_STATED_PATH))
    throw reader.error("has a path of the wrong length");

  const entry = {
    path: decodeText(path),
    mode,
    id,
    stage: (flags >> 12) & 3,
    stat,
    assumeValid: (flags & ASSUME_VALID) !== 0,
    skipWorktree: (extended & SKIP_WORKTREE) !== 0,
    intentToAdd: (extended & INTENT_TO_ADD) !== 0,
  };
  return { entry, path };
}

export function decodeCacheTree(data: Uint8Array, hash: HashAlgorithm): CacheTree {
  const reader = new ByteReader(data, "corrupt-dircache", "the index's cache tree");
  const top: CacheTree[] = [];
  const open = [{ children: top, expected: 1 }];
  for (let parent = open.at(-1); parent; parent = open.at(-1)) {
    if (parent.children.length === parent.expected) {
      open.pop();
      continue;
    }
    const name = decodeText(reader.until(0));
    const counts = /^(-?\d+) (\d+)$/.exec(decodeText(reader.until(0x0a)));
    if (!counts) throw reader.error("has malformed counts");
    const entryCount = Number(counts[1]);
    const children: CacheTree[] = [];
    const valid = entryCount >= 0 && { valid: { entryCount, id: idFromBytes(reader.bytes(idLength(hash))) } };
    parent.children.push({ name, ...valid, children });
    open.push({ children, expected: Number(counts[2]) });
  }
  return top[0]!;
}

export function decodeResolveUndo(data: Uint8Array, hash: HashAlgorithm): DircacheEntry[] {
  const reader = new ByteReader(data, "corrupt-dircache", "the index's record of resolved conflicts");
  const entries: DircacheEntry[] = [];
  while (reader.remaining > 0) {
    const path = decodeText(reader.until(0));
    const modes = STAGES.map(() => decodeText(reader.until(0)));
    for (const [position, digits] of modes.entries()) {
      if (!/^[0-7]{1,6}$/.test(digits)) throw reader.error("has a malformed mode");
      const mode = Number.parseInt(digits, 8);
      if (mode)
        entries.push({ path, mode, id: readId(reader.bytes(idLength(hash)), 0, hash), stage: position + 1 });
    }
  }
  return entries;
}
