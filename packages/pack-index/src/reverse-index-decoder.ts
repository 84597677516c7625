import { GitError } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { decodeSideTable } from "./side-table-decoder.ts";

/** For each object in the pack's order, its position in the index. */
export function decodeReverseIndex(
  file: Uint8Array,
  hash: HashAlgorithm,
): { positions: Uint32Array; packChecksum: string } {
  const { values: positions, packChecksum } = decodeSideTable("RIDX", "the reverse index", file, hash);
  if (positions.some((position) => position >= positions.length))
    throw new GitError("corrupt-pack-index", "the reverse index refers past the end of the index");
  return { positions, packChecksum };
}
