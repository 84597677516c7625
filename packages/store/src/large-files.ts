import { type ByteInput, type ByteStream, checkpoint, GitError, toByteStream } from "@packwire/bytes";
import { createDigest, idFromBytes } from "@packwire/oid";

/** A file that Git LFS keeps outside the object store. */
export interface LargeFile {
  /** The SHA-256 of its bytes, in hex. */
  readonly id: string;
  readonly size: number;
}

export interface LargeFileStore {
  /** The sizes of those that are here. */
  sizes(ids: readonly string[]): Promise<Map<string, number>>;
  /** Fails with `missing-object`. */
  stream(id: string): ByteStream;
  /** A URL from which anyone can download it, for so many seconds. Fails with `missing-object`. */
  link?(id: string, seconds: number): Promise<string>;
  /** Stores content of any length. If it is not the `expected` file, it fails with `corrupt-object` and stores nothing. */
  write(content: ByteInput, expected?: LargeFile): Promise<LargeFile>;
  /** The bytes of them all, at little cost. Where there are hundreds, it may miss the last minute's of other processes. */
  storedSize?(): Promise<number>;
}

/** For a `LargeFileStore`: passes content to `write`, and works out and checks which file it is. */
export async function copyLargeFile(
  content: ByteInput,
  write: (chunk: Uint8Array) => Promise<void>,
  expected?: LargeFile,
): Promise<LargeFile> {
  const digest = createDigest("sha256");
  const mismatch = (): GitError =>
    new GitError(
      "corrupt-object",
      `the content is not that of the large file ${expected!.id}, of ${expected!.size} bytes`,
    );
  let size = 0;
  for await (const chunk of toByteStream(content)) {
    size += chunk.length;
    if (expected && size > expected.size) throw mismatch();
    digest.update(chunk);
    await write(chunk);
    await checkpoint(undefined);
  }
  const id = idFromBytes(digest.finish());
  if (expected && (id !== expected.id || size !== expected.size)) throw mismatch();
  return { id, size };
}
