import { type ByteInput, checkpoint, encodeText, GitError, quote, toByteStream } from "@packwire/bytes";
import { backend } from "#digest";
import { type HashAlgorithm, idLength, parseHashAlgorithm } from "./algorithm.ts";
import type { Digest } from "./digest/digest.ts";
import { checkRoom, idFromBytes, type ObjectId, readId } from "./id.ts";
import { isObjectType, type ObjectType } from "./object-type.ts";

/** A plain incremental hash, as for the checksum that ends a pack or an index. */
export function createDigest(hash: HashAlgorithm): Digest {
  return backend.create(parseHashAlgorithm(hash));
}

/** The plain hash of `bytes`, raw. */
export function digest(bytes: Uint8Array, hash: HashAlgorithm): Uint8Array {
  const state = createDigest(hash);
  state.update(bytes);
  return state.finish();
}

function objectHeader(type: ObjectType, size: number): string {
  if (!isObjectType(type))
    throw new GitError("invalid-argument", `invalid object type ${quote(String(type))}`);
  if (!Number.isSafeInteger(size) || size < 0)
    throw new GitError("invalid-argument", `invalid object size ${size}`);
  return `${type} ${size}\0`;
}

/** The bytes that precede an object's content when it is hashed or stored loose. */
export function encodeObjectHeader(type: ObjectType, size: number): Uint8Array {
  return encodeText(objectHeader(type, size));
}

const SCRATCH_SIZE = 128 * 1024;
let scratch: Uint8Array | undefined;

/** `hashObject` for hot loops: writes the raw id into `target`. */
export function hashObjectInto(
  type: ObjectType,
  content: Uint8Array,
  hash: HashAlgorithm,
  target: Uint8Array,
  offset: number,
): void {
  checkRoom(target, offset, idLength(hash));
  if (!(content instanceof Uint8Array))
    throw new GitError("invalid-argument", "an object's content must be bytes");
  const header = objectHeader(type, content.length);
  const length = header.length + content.length;
  if (length > SCRATCH_SIZE) {
    const state = backend.create(hash);
    state.update(encodeText(header));
    state.update(content);
    target.set(state.finish(), offset);
    return;
  }
  // Copying a small object behind its header is cheaper than setting up an incremental hash.
  scratch ??= new Uint8Array(SCRATCH_SIZE);
  for (let i = 0; i < header.length; i++) scratch[i] = header.charCodeAt(i);
  scratch.set(content, header.length);
  backend.digestInto(hash, scratch.subarray(0, length), target, offset);
}

const rawId = /* @__PURE__ */ new Uint8Array(32);

/** The id of an object. */
export function hashObject(type: ObjectType, content: Uint8Array, hash: HashAlgorithm): ObjectId {
  hashObjectInto(type, content, hash, rawId, 0);
  return readId(rawId, 0, hash);
}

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
