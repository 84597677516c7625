import { GitError, isGitError, limitExceeded, quote } from "@packwire/bytes";
import { applyDelta, createDelta } from "@packwire/packfile";
import { type BinaryHunk, formatBinaryHunk } from "@packwire/text-diff";
import { inflate } from "@packwire/zlib";

async function hunkOf(kind: BinaryHunk["kind"], data: Uint8Array): Promise<BinaryHunk> {
  // Node's zlib finds other matches than the classic one, whose bytes git prints.
  const { deflate } = await import("pako/browser/deflate");
  return { kind, size: data.length, deflated: deflate(data, { level: 1, legacyHash: true }) };
}

/** One direction of a `GIT binary patch`: the content, or a delta if that is shorter. */
export async function formatBinary(from: Uint8Array, to: Uint8Array): Promise<string> {
  const literal = await hunkOf("literal", to);
  const delta = from.length > 0 && to.length > 0 ? createDelta(from, to) : undefined;
  const rival = delta && delta.length <= literal.deflated.length ? await hunkOf("delta", delta) : literal;
  return formatBinaryHunk(rival.deflated.length < literal.deflated.length ? rival : literal);
}

/** Memory is taken as the data inflates, and never on the word of the hunk. */
export function applyBinary(
  base: Uint8Array,
  { kind, size, deflated }: BinaryHunk,
  path: string,
  maxFileSize: number,
): Uint8Array {
  const tooLarge = (): GitError => limitExceeded(quote(path), "maxFileSize", maxFileSize);
  const corrupt = (cause?: unknown): GitError =>
    new GitError("invalid-argument", `corrupt binary patch for ${quote(path)}`, { cause });
  if (size > maxFileSize) throw tooLarge();
  let data: Uint8Array;
  try {
    data = inflate(deflated, { maxSize: size }).data;
  } catch (cause) {
    throw corrupt(cause);
  }
  if (data.length !== size) throw corrupt();
  try {
    return kind === "literal" ? data : applyDelta(base, data, { maxObjectSize: maxFileSize });
  } catch (cause) {
    throw isGitError(cause, "limit-exceeded") ? tooLarge() : corrupt(cause);
  }
}
