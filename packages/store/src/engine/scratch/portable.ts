import { MemoryFile, type RandomAccessFile } from "@packwire/bytes";

/** Room for bytes that are needed only until it is closed. Node has a temporary file, and other platforms memory. */
export async function createScratchFile(): Promise<RandomAccessFile> {
  return new MemoryFile();
}
