import { decodeText, equalBytes, GitError, readUint32 } from "@packwire/bytes";
import { digest, type HashAlgorithm, idLength, readId } from "@packwire/oid";
import { HASH_CODES, HEADER_SIZE } from "./side-table.ts";

export function decodeSideTable(
  signature: string,
  what: string,
  file: Uint8Array,
  hash: HashAlgorithm,
): { values: Uint32Array; packChecksum: string } {
  const corrupt = (problem: string): GitError => new GitError("corrupt-pack-index", `${what} ${problem}`);
  const length = idLength(hash);
  const trailer = file.length - 2 * length;
  if (trailer < HEADER_SIZE || trailer % 4 !== 0) throw corrupt(`cannot have ${file.length} bytes`);
  if (decodeText(file, 0, 4) !== signature || readUint32(file, 4) !== 1)
    throw corrupt(`does not start with ${signature} 1`);
  if (readUint32(file, 8) !== HASH_CODES[hash]) throw corrupt(`is not for ${hash}`);
  if (!equalBytes(digest(file.subarray(0, -length), hash), file.subarray(-length)))
    throw corrupt("does not match its checksum");
  const values = new Uint32Array((trailer - HEADER_SIZE) / 4);
  for (let i = 0; i < values.length; i++) values[i] = readUint32(file, HEADER_SIZE + i * 4);
  return { values, packChecksum: readId(file, trailer, hash) };
}
