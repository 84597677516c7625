import { concatBytes, viewOf } from "@packwire/bytes";
import { type ObjectId, writeId } from "@packwire/oid";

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

export const ASSUME_VALID = 0x8000;
export const EXTENDED = 0x4000;
export const SKIP_WORKTREE = 0x4000;
export const INTENT_TO_ADD = 0x2000;
export const LONGEST_STATED_PATH = 0xfff;

/** The ten 32-bit fields that start an entry. */
export const FIELDS = [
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
