import { MemoryFile, type RandomAccessFile } from "@packwire/bytes";
import { createScratchFile } from "#scratch";

/** Up to this size, bytes are not worth a file handle. */
export const SMALL_FILE: number = 64 * 1024;

/** Room for bytes that are needed only until it is closed. `size` is how many there will be, if that is known. */
export async function scratchFor(size: number = Infinity): Promise<RandomAccessFile> {
  return size <= SMALL_FILE ? new MemoryFile() : createScratchFile();
}
