/**
 * An object's id is the hash of `<type> <size>\0` followed by its content. In public it is a lowercase hex
 * string, so `===`, `Map` and JSON just work. The functions that take a buffer and an offset let hot loops
 * keep ids raw.
 */
export { abbreviateId, hasPrefix, isIdPrefix, parseIdPrefix } from "./abbreviation.ts";
export { type HashAlgorithm, hashAlgorithms, idLength, parseHashAlgorithm } from "./algorithm.ts";
export type { Digest } from "./digest/digest.ts";
export { type Content, type GitoidOptions, gitoid, matchesGitoid } from "./gitoid.ts";
export {
  compareGitoids,
  formatGitoid,
  formatSwhid,
  type Gitoid,
  parseGitoid,
  parseSwhid,
  toGitoid,
} from "./gitoid-uri.ts";
export { createDigest, digest, encodeObjectHeader, hashObject, hashObjectInto } from "./hashing.ts";
export {
  algorithmOf,
  compareIdAt,
  compareIds,
  firstByte,
  idFromBytes,
  idToBytes,
  isId,
  isZeroId,
  type ObjectId,
  parseId,
  readId,
  writeId,
  zeroId,
} from "./id.ts";
export { IdMap } from "./id-map.ts";
export { IdSet } from "./id-set.ts";
export { createObjectHasher, hashObjectStream, type ObjectHasher } from "./object-hasher.ts";
export { isObjectType, type ObjectType, objectTypes } from "./object-type.ts";
