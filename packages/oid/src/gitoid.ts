import {
  type ByteInput,
  checkpoint,
  encodeText,
  GitError,
  MemoryFile,
  type RandomAccessFile,
  type RandomAccessSource,
  toByteStream,
  toSource,
} from "@packwire/bytes";
import { backend } from "#digest";
import type { HashAlgorithm } from "./algorithm.ts";
import type { Digest } from "./digest/digest.ts";
import type { Gitoid } from "./gitoid-uri.ts";
import { toGitoid } from "./gitoid-uri.ts";
import { hashObject } from "./hashing.ts";
import { algorithmOf, type ObjectId } from "./id.ts";
import { createObjectHasher } from "./object-hasher.ts";
import type { ObjectType } from "./object-type.ts";
import { scanSource } from "./source-scan.ts";

/** A string is hashed as UTF-8. */
export type Content = string | Blob | ByteInput | RandomAccessSource;

export interface GitoidOptions {
  /** Default: `blob`. */
  type?: ObjectType;
  /** Default: `sha1`. A function makes a SHA-1 of your own, such as `createSha1dc` from `@packwire/sha1dc`. */
  hash?: HashAlgorithm | (() => Digest);
  /** A stream's length, which is hashed first. Without it, the stream is first put aside, in a file if it is long. */
  size?: number;
  /** Hashes the first `size` bytes of content that is longer, and reads no further. Without it, that is an error. */
  truncate?: boolean;
  signal?: AbortSignal;
}

/** A source this small is one chunk, and is hashed with no incremental state. */
const LARGEST_AT_ONCE = 64 * 1024;
const LARGEST_IN_MEMORY = 8 * 2 ** 20;

/** Lends any content as bytes that can be read by position, and so more than once. */
export async function withSource<Value>(
  content: Content,
  use: (source: RandomAccessSource) => Promise<Value>,
  signal?: AbortSignal,
): Promise<Value> {
  if (typeof content === "string") return use(toSource(encodeText(content)));
  if (content instanceof Uint8Array || isSource(content)) return use(toSource(content));
  if (content instanceof Blob) {
    const read = async (target: Uint8Array, start: number): Promise<void> =>
      target.set(new Uint8Array(await content.slice(start, start + target.length).arrayBuffer()));
    return use({ size: content.size, read, close: async () => {} });
  }
  let file: RandomAccessFile = new MemoryFile();
  let spilled = false;
  try {
    for await (const chunk of toByteStream(content)) {
      if (!spilled && file.size + chunk.length > LARGEST_IN_MEMORY) {
        const { bytes } = file as MemoryFile;
        file = await backend.createScratchFile();
        spilled = true;
        await file.write(bytes);
      }
      await file.write(chunk);
      await checkpoint(signal);
    }
    return await use(file);
  } finally {
    await file.close();
  }
}

function isSource(content: Content): content is RandomAccessSource {
  return (
    typeof content === "object" &&
    content !== null &&
    "read" in content &&
    "size" in content &&
    !(Symbol.asyncIterator in content)
  );
}

/** The gitoid of exactly these bytes, as `git hash-object --no-filters` gives it. */
export async function gitoid(content: Content, options: GitoidOptions = {}): Promise<Gitoid> {
  const { type = "blob", hash = "sha1", size, truncate, signal } = options;
  if (size === undefined ? truncate : !(Number.isSafeInteger(size) && size >= 0))
    throw new GitError("invalid-argument", `size has to be a number of bytes, not ${size}`);
  const most = truncate ? size! : Infinity;
  if (
    isSource(content) &&
    content.size <= LARGEST_AT_ONCE &&
    content.size > 0 &&
    size === undefined &&
    typeof hash === "string"
  ) {
    let id: ObjectId | undefined;
    await scanSource(
      content,
      (whole) => {
        id = hashObject(type, whole, hash);
      },
      signal,
    );
    return { type, hash, id: id! };
  }
  async function identify(
    length: number,
    feed: (update: (chunk: Uint8Array) => void) => Promise<void>,
  ): Promise<Gitoid> {
    const hasher = createObjectHasher(type, length, hash);
    await feed(hasher.update);
    const id = hasher.finish();
    return { type, hash: algorithmOf(id), id };
  }
  if (size === undefined || typeof content === "string" || content instanceof Blob || isSource(content)) {
    return withSource(
      content,
      (source) =>
        identify(size ?? source.size, (update) =>
          scanSource(source, update, signal, Math.min(source.size, most)),
        ),
      signal,
    );
  }
  return identify(size, async (update) => {
    let left = most;
    for await (const chunk of left > 0 ? toByteStream(content) : []) {
      update(chunk.subarray(0, left));
      left -= chunk.length;
      if (left <= 0) break;
      await checkpoint(signal);
    }
  });
}

/** Whether content has this gitoid, or this SWHID. */
export async function matchesGitoid(
  expected: Gitoid | string,
  content: Content,
  options: Omit<GitoidOptions, "type"> = {},
): Promise<boolean> {
  const { type, hash, id } = toGitoid(expected);
  const own = hash === "sha1" && typeof options.hash === "function" ? options.hash : hash;
  return (await gitoid(content, { ...options, type, hash: own })).id === id;
}
