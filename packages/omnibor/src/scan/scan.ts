import {
  type ByteInput,
  type ByteStream,
  checkpoint,
  GitError,
  isGitError,
  limitExceeded,
  quote,
  type RandomAccessSource,
  streamRange,
  toByteStream,
  toSource,
} from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { baseName } from "@packwire/fs/internal";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { withSource } from "@packwire/oid/internal";
import type { ObjectReader } from "@packwire/store";
import { listArchive } from "./archive.ts";
import { listDirectory, regularMode } from "./directory.ts";
import type { ArchiveLimits } from "./entry.ts";
import { recognise } from "./format.ts";
import type { Examine, FileListing, PassingFile } from "./listing.ts";

/** A directory or a file by its path, a file's bytes, or a tree by its id or its commit's. */
export type FileInput =
  | { readonly fs: FileSystem; readonly path: string }
  | ByteInput
  | { readonly objects: ObjectReader; readonly tree: ObjectId };

export interface ScanOptions extends ArchiveLimits {
  /** Fails with `wrong-type` for a file that is no archive. Without it, that file is the only one listed. */
  refusePlainFile?: boolean;
  /** Lists only this directory of the input, as if it were the top. */
  directory?: string;
  signal?: AbortSignal;
}

export const MAX_UNPACKED_SIZE: number = 16 * 2 ** 30;

export async function* watched(input: ByteStream, limit: number, signal?: AbortSignal): ByteStream {
  let size = 0;
  for await (const chunk of input) {
    size += chunk.length;
    if (size > limit) throw limitExceeded("the stream", "maxUnpackedSize", limit);
    await checkpoint(signal);
    yield chunk;
  }
}

async function scanBytes<Value>(
  input: ByteStream | RandomAccessSource,
  { path, mode }: Pick<PassingFile, "path" | "mode">,
  examine: Examine<Value>,
  options: ScanOptions,
): Promise<FileListing<Value>> {
  const { maxEntries = 1_000_000, maxUnpackedSize = MAX_UNPACKED_SIZE, signal } = options;
  const limits = { ...options, maxEntries, maxUnpackedSize };
  const isStream = Symbol.asyncIterator in input;
  const [format, stream] = await recognise(
    isStream ? watched(input, maxUnpackedSize, signal) : watched(streamRange(input), Infinity, signal),
  );
  if (format === "tar" || format === "tar.gz") {
    const { readTar } = await import("./tar.ts");
    const tar = format === "tar" ? stream : (await import("./inflate.ts")).gunzip(stream);
    return listArchive(format, readTar(tar, limits), examine, limits);
  }
  if (!format && options.refusePlainFile)
    throw new GitError("wrong-type", "it is not a tar, tar.gz or zip archive");
  // A zip's list of entries is at its end, and a plain file's size has to be known first.
  return withSource(isStream ? stream : input, async (source) => {
    if (format)
      return listArchive(format, (await import("./zip.ts")).readZip(source, limits), examine, limits);
    const file = { path, mode, size: source.size };
    const value = await examine({ ...file, content: streamRange(source) });
    return { format: "file", files: [{ ...file, value }], directories: [] };
  });
}

/**
 * Shows `examine` each file and link of a directory, a tar, a tar.gz or a zip, one at a time, and lists what it returns.
 * An archive is told by its content, and gives the same list as the directory that it would extract to. Any other file is
 * listed alone, under its own name, or as `-` if it has none. A hard link in a tar gets its target's value.
 */
export async function scanFiles<Value>(
  input: FileInput,
  examine: Examine<Value>,
  options: ScanOptions = {},
): Promise<FileListing<Value>> {
  const { directory, signal } = options;
  if ("tree" in input)
    return (await import("./tree.ts")).listTree(input.objects, input.tree, examine, options);
  const examineWhole: Examine<Value> = async (file) => {
    const chunks = watched(file.content, Infinity, signal)[Symbol.asyncIterator]();
    // What is left unread still has to pass an archive's checks, so leaving a loop must not end the stream.
    const content = { [Symbol.asyncIterator]: () => ({ next: () => chunks.next() }) };
    try {
      const value = await examine({ ...file, content });
      for await (const _ of content);
      return value;
    } finally {
      await chunks.return?.();
    }
  };
  if (!("fs" in input)) {
    const unnamed = { path: "-", mode: FileMode.file };
    if (input instanceof Uint8Array) return scanBytes(toSource(input), unnamed, examineWhole, options);
    const stream = toByteStream(input);
    // Not awaited: it waits for a read that is under way, which a silent sender never ends.
    return scanBytes(stream, unnamed, examineWhole, options).finally(
      () => void stream.return().catch(() => {}),
    );
  }
  const { fs, path } = input;
  if ((await fs.stat(path))?.kind === "directory")
    return listDirectory(fs, directory ? `${path}/${directory}` : path, examine, signal);
  const named = { path: baseName(path), mode: await regularMode(fs, path) };
  const file = await fs.open(path, "read");
  try {
    return await scanBytes(file, named, examineWhole, options);
  } catch (error) {
    if (!isGitError(error) || error.code === "aborted") throw error;
    throw new GitError(error.code, `${quote(path)}: ${error.message}`, { cause: error });
  } finally {
    await file.close();
  }
}
