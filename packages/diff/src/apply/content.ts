import { GitError, limitExceeded, quote } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import { hashObject, isId, isZeroId } from "@packwire/oid";
import { requireHeader } from "@packwire/store";
import { applyHunks, type FilePatch } from "@packwire/text-diff";
import type { FileVersion } from "@packwire/walk";
import { applyBinary } from "../patch/binary.ts";
import { contentOf } from "../patch/patch.ts";
import type { BlobSource } from "../renames/detect.ts";
import {
  DEFAULT_MAX_FILE_SIZE,
  type PatchedFile,
  type PatchFailure,
  type PatchingOptions,
} from "./target.ts";

/** The path that a file's patch is known by. */
export const pathOf = ({ oldPath, newPath }: FilePatch): string => (newPath ?? oldPath)!;

/** A stored file, as a patch is applied to it. */
export async function readVersion(
  objects: BlobSource,
  { mode, id }: FileVersion,
  path: string,
  { maxFileSize = DEFAULT_MAX_FILE_SIZE }: PatchingOptions,
): Promise<PatchedFile> {
  if (mode !== FileMode.gitlink && (await requireHeader(objects, id)).size > maxFileSize)
    throw limitExceeded(quote(path), "maxFileSize", maxFileSize);
  return { mode, id, content: await contentOf(objects, { mode, id }) };
}

/** A binary patch has no context, and so applies only to the very blob that it names. Returns the content, or why not. */
async function patchBinary(
  objects: BlobSource,
  patch: FilePatch,
  content: Uint8Array,
  options: PatchingOptions,
): Promise<Uint8Array | string> {
  const { hash } = objects;
  const { oldPath, oldId = "", newId = "", binary } = patch;
  const path = pathOf(patch);
  if (!isId(oldId, hash) || !isId(newId, hash)) return "a binary patch has to name its blobs in full";
  if (oldPath !== undefined && hashObject("blob", content, hash) !== oldId)
    return "it is not the file that the binary patch was made from";
  if (isZeroId(newId)) return new Uint8Array(0);
  if (!binary?.forward) {
    return (await objects.readHeader(newId))?.type === "blob"
      ? (await readVersion(objects, { mode: FileMode.file, id: newId }, path, options)).content
      : "the binary patch has no data";
  }
  const result = applyBinary(content, binary.forward, path, options.maxFileSize ?? DEFAULT_MAX_FILE_SIZE);
  if (hashObject("blob", result, hash) === newId) return result;
  throw new GitError(
    "invalid-argument",
    `the binary patch for ${quote(path)} does not make the blob that it names`,
  );
}

/** What a file's patch makes of some content. */
export async function patchContent(
  objects: BlobSource,
  patch: FilePatch,
  content: Uint8Array,
  options: PatchingOptions,
): Promise<Uint8Array | PatchFailure> {
  const path = patch.oldPath ?? pathOf(patch);
  const failure = (why: string): PatchFailure => ({
    path,
    reason: "content",
    message: `the patch does not apply to ${quote(path)}: ${why}`,
  });
  let result = content;
  if (patch.binary) {
    const outcome = await patchBinary(objects, patch, content, options);
    if (typeof outcome === "string") return failure(outcome);
    result = outcome;
  } else if (patch.hunks.length > 0) {
    const outcome = applyHunks(content, patch.hunks, options);
    if (outcome.rejected) return failure(`the hunk at line ${outcome.rejected.oldStart} fits nowhere`);
    result = outcome.content;
  }
  return patch.newPath === undefined && result.length > 0
    ? failure("the file has more than it deletes")
    : result;
}
