import { type ByteReader, concatBytes, decodeText, readUint32, viewOf } from "@packwire/bytes";
import { type HashAlgorithm, idLength, type ObjectId, readId, writeId } from "@packwire/oid";

/** Only the low 32 bits of each are stored. */
export interface StatData {
  readonly ctimeSeconds: number;
  readonly ctimeNanoseconds: number;
  readonly mtimeSeconds: number;
  readonly mtimeNanoseconds: number;
  readonly dev: number;
  readonly ino: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
}

export interface DircacheEntry {
  readonly path: string;
  readonly mode: number;
  readonly id: ObjectId;
  /** Absent or 0, except in a conflict: 1 is the common ancestor, 2 ours, 3 theirs. */
  readonly stage?: number;
  /** Without it, git compares the file's content. */
  readonly stat?: StatData;
  readonly assumeValid?: boolean;
  readonly skipWorktree?: boolean;
  readonly intentToAdd?: boolean;
}

const ASSUME_VALID = 0x8000;
const EXTENDED = 0x4000;
const SKIP_WORKTREE = 0x4000;
const INTENT_TO_ADD = 0x2000;
const LONGEST_STATED_PATH = 0xfff;

/** The ten 32-bit fields that start an entry. */
const FIELDS = [
  "ctimeSeconds",
  "ctimeNanoseconds",
  "mtimeSeconds",
  "mtimeNanoseconds",
  "dev",
  "ino",
  "mode",
  "uid",
  "gid",
  "size",
] as const;

/** Whether the entry has flags that version 2 has no room for. */
export function isExtended({ skipWorktree, intentToAdd }: DircacheEntry): boolean {
  return Boolean(skipWorktree || intentToAdd);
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

export function encodeEntry(
  entry: DircacheEntry,
  path: Uint8Array,
  version: number,
  previousPath: Uint8Array,
): Uint8Array {
  const extended = isExtended(entry);
  const fixedLength = FIELDS.length * 4 + entry.id.length / 2 + (extended ? 4 : 2);
  const stored = version === 4 ? compressPath(path, previousPath) : path;
  const length = fixedLength + stored.length + 1;
  const bytes = new Uint8Array(version === 4 ? length : (length + 7) & ~7);
  const view = viewOf(bytes);
  for (const [index, field] of FIELDS.entries()) {
    view.setUint32(index * 4, field === "mode" ? entry.mode : (entry.stat?.[field] ?? 0));
  }
  const flagsAt = writeId(entry.id, bytes, FIELDS.length * 4);
  const flags =
    (entry.assumeValid ? ASSUME_VALID : 0) | (extended ? EXTENDED : 0) | (((entry.stage ?? 0) & 3) << 12);
  view.setUint16(flagsAt, flags | Math.min(path.length, LONGEST_STATED_PATH));
  if (extended)
    view.setUint16(
      flagsAt + 2,
      (entry.skipWorktree ? SKIP_WORKTREE : 0) | (entry.intentToAdd ? INTENT_TO_ADD : 0),
    );
  bytes.set(stored, fixedLength);
  return bytes;
}

function compressPath(path: Uint8Array, previous: Uint8Array): Uint8Array {
  let shared = 0;
  while (shared < previous.length && path[shared] === previous[shared]) shared++;
  let dropped = previous.length - shared;
  const groups = [dropped & 0x7f];
  for (dropped >>= 7; dropped > 0; dropped >>= 7) groups.unshift(0x80 | (--dropped & 0x7f));
  return concatBytes([Uint8Array.from(groups), path.subarray(shared)]);
}
