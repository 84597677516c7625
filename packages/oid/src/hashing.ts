import { encodeText, GitError, quote } from "@packwire/bytes";
import { backend } from "#digest";
import { type HashAlgorithm, idLength, parseHashAlgorithm } from "./algorithm.ts";
import type { Digest } from "./digest/digest.ts";
import { checkRoom, type ObjectId, readId } from "./id.ts";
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
