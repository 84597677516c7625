import type { FileSystem } from "@packwire/fs";
import { ownerMark } from "@packwire/fs/internal";

/**
 * A name that no other process will pick. Git's gc sweeps up what a crash leaves under its `tmp_` prefixes, and ours
 * does so at once if the name says whose it was.
 */
export function temporaryName(prefix: `tmp_${string}`, fs?: FileSystem): string {
  return prefix + (fs ? ownerMark(fs) : "") + crypto.randomUUID().slice(-12);
}

/** Objects never change, so git makes their files read-only. */
export const READ_ONLY = 0o444;

/** In the object directory, while a prune is removing objects. */
export const PRUNE_GATE = "tmp_pruning";
