import type { ByteInput, RandomAccessSource } from "@packwire/bytes";
import { copyLargeFile, type LargeFile } from "../large-files.ts";
import { scratchFor } from "./scratch-space.ts";

/**
 * For a `LargeFileStore`'s `write`: takes in all of the content at the sender's pace, checks that it is the file that
 * was expected, and only then lends it to `store`.
 */
export async function spoolLargeFile(
  content: ByteInput,
  expected: LargeFile | undefined,
  store: (file: LargeFile, content: RandomAccessSource) => Promise<void>,
): Promise<LargeFile> {
  const copy = await scratchFor(expected?.size);
  try {
    const file = await copyLargeFile(content, (chunk) => copy.write(chunk), expected);
    await store(file, copy);
    return file;
  } finally {
    await copy.close();
  }
}
