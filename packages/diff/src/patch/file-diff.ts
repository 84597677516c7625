import { throwIfAborted } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import { requireHeader } from "@packwire/store";
import { diffHunks, type Hunk, type HunkOptions } from "@packwire/text-diff";
import type { Change } from "../change.ts";
import type { BlobSource } from "../renames/detect.ts";
import { type PatchOptions, readSides } from "./patch.ts";

export interface DiffFileOptions
  extends Omit<HunkOptions, "suppressBlankEmpty">,
    Pick<PatchOptions, "text" | "convert"> {
  /** If either side has more bytes than this, neither is read, and the result is `tooLarge`. Default: 2 MiB. */
  maxFileSize?: number;
  signal?: AbortSignal;
}

export interface FileDiff {
  /** Whether either side is binary. There are then no hunks. */
  readonly binary: boolean;
  /** Whether a side is over `maxFileSize`. There are then no hunks, and `binary` is false. */
  readonly tooLarge: boolean;
  /** None if only the path or the mode changed. A change of type deletes every line, and then adds every line. */
  readonly hunks: readonly Hunk[];
}

const NOTHING: FileDiff = { binary: false, tooLarge: false, hunks: [] };

/** The hunks that `formatPatch` prints for a change, as data. */
export async function diffFile(
  objects: BlobSource,
  change: Change,
  options: DiffFileOptions = {},
): Promise<FileDiff> {
  const { maxFileSize = 2 * 2 ** 20, signal } = options;
  const { before, after, status } = change;
  throwIfAborted(signal);
  if (status === "U" || (status !== "T" && before?.id === after?.id)) return NOTHING;
  for (const version of [before, after]) {
    if (!version || version.mode === FileMode.gitlink) continue;
    if ((await requireHeader(objects, version.id)).size > maxFileSize) return { ...NOTHING, tooLarge: true };
  }
  const [old, current, binary] = await readSides(objects, change, options);
  if (binary) return { ...NOTHING, binary };
  const compare = (a: Uint8Array | string, b: Uint8Array | string): Hunk[] =>
    diffHunks(a, b, { ...options, maxLines: Infinity });
  return {
    ...NOTHING,
    hunks: status === "T" ? [...compare(old, ""), ...compare("", current)] : compare(old, current),
  };
}
