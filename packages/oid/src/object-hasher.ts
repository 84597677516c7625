import { type ByteInput, checkpoint, GitError, toByteStream } from "@packwire/bytes";
import type { HashAlgorithm } from "./algorithm.ts";
import type { Digest } from "./digest/digest.ts";
import { createDigest, encodeObjectHeader } from "./hashing.ts";
import { idFromBytes, type ObjectId } from "./id.ts";
import type { ObjectType } from "./object-type.ts";

export interface ObjectHasher {
  update(chunk: Uint8Array): void;
  /** The id. Throws if the chunks did not add up to the stated size. */
  finish(): ObjectId;
}

/** `hashObject` in pieces. The size is hashed first, so it has to be known. */
export function createObjectHasher(
  type: ObjectType,
  size: number,
  hash: HashAlgorithm | (() => Digest),
): ObjectHasher {
  const state = typeof hash === "function" ? hash() : createDigest(hash);
  state.update(encodeObjectHeader(type, size));
  let seen = 0;
  const wrongSize = (found: string): GitError =>
    new GitError("invalid-argument", `the ${type} was said to have ${size} bytes, but has ${found}`);
  return {
    update(chunk) {
      seen += chunk.length;
      if (seen > size) throw wrongSize("more");
      state.update(chunk);
    },
    finish() {
      if (seen !== size) throw wrongSize(`only ${seen}`);
      return idFromBytes(state.finish());
    },
  };
}

/** `hashObject` for a stream of known length. */
export async function hashObjectStream(
  type: ObjectType,
  size: number,
  content: ByteInput,
  hash: HashAlgorithm,
  options: { signal?: AbortSignal } = {},
): Promise<ObjectId> {
  const hasher = createObjectHasher(type, size, hash);
  for await (const chunk of toByteStream(content)) {
    hasher.update(chunk);
    await checkpoint(options.signal);
  }
  return hasher.finish();
}
