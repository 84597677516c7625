import { GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, idLength } from "./algorithm.ts";
import type { ObjectId } from "./id.ts";

/** Git takes no shorter abbreviation. */
const SHORTEST = 4;

/** Whether `text` could abbreviate an id: four or more hex digits, in either case. */
export function isIdPrefix(text: string, hash: HashAlgorithm = "sha256"): boolean {
  return text.length >= SHORTEST && text.length <= idLength(hash) * 2 && /^[0-9a-f]+$/i.test(text);
}

/** Checks an abbreviation, and lowers it. */
export function parseIdPrefix(text: string, hash: HashAlgorithm = "sha256"): string {
  if (isIdPrefix(text, hash)) return text.toLowerCase();
  const expected = `${SHORTEST} to ${idLength(hash) * 2} hex digits`;
  throw new GitError("invalid-id", `${quote(text)} is not an abbreviated id: expected ${expected}`);
}

/** Whether `id` starts with `prefix`, which may be in either case and of odd length. */
export function hasPrefix(id: ObjectId, prefix: string): boolean {
  return id.startsWith(prefix.toLowerCase());
}

/** The first `length` digits of `id`, and as many more as it takes to tell it from `others`. */
export function abbreviateId(id: ObjectId, length = 7, others: Iterable<ObjectId> = []): string {
  let needed = Math.max(length, SHORTEST);
  for (const other of others) {
    while (other !== id && needed < id.length && other.startsWith(id.slice(0, needed))) needed++;
  }
  return id.slice(0, needed);
}
