/**
 * Every practical SHA-1 collision ends in a pair of blocks that differ in one of a few known ways. Given one block,
 * its partner under each of those can be worked out, and tested for ending in the same hash. Cheap conditions on the
 * message rule out nearly every pairing first. The hash of any other input is plain SHA-1.
 */
export { createSha1dc, type Sha1dc, sha1dc } from "./hasher.ts";
