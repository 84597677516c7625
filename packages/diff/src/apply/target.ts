import { quote } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { ApplyHunksOptions, FilePatch } from "@packwire/text-diff";

/** Why a file's patch does not apply. */
export interface PatchFailure {
  readonly path: string;
  /**
   * - `missing`: the file to change is not there
   * - `exists`: something is in the way of the file to create
   * - `type`: a file, a link or a submodule is expected, and another is there
   * - `content`: the file does not hold what the patch expects
   */
  readonly reason: "missing" | "exists" | "type" | "content";
  /** For people. */
  readonly message: string;
}

/** A file's mode and content. A submodule's is the line that a patch shows for it. */
export interface PatchedFile {
  readonly mode: number;
  readonly content: Uint8Array;
  /** If the content is known to be this stored blob's, or this is a submodule's commit. */
  readonly id?: ObjectId;
}

/** The files that a patch is applied to, as they are before it: a tree, an index or a work tree. */
export interface PatchTarget {
  /** The mode of what is at a path, which may be a directory. No link is followed. */
  modeAt(path: string): Promise<number | undefined>;
  /** Everything but directories below a directory. With `trackedOnly`, not what is just in a work tree. */
  filesUnder(directory: string, trackedOnly: boolean): AsyncIterable<string>;
  /** The file at `path`, which the patch is about to be applied to. */
  read(path: string, patch: FilePatch): Promise<PatchedFile | PatchFailure>;
  /** Has the first try at a file's new content. `current` is undefined if the patch creates the file. */
  merge?(patch: FilePatch, current: PatchedFile | undefined): Promise<Uint8Array | undefined>;
  /** Whether a path is only marked as to be added, so that a new file may take it. */
  isPlaceholder?(path: string): boolean;
  /** Whether a submodule is only a directory, so that its commit is not looked at. */
  readonly ignoresCommits?: boolean;
}

export interface PatchingOptions extends ApplyHunksOptions {
  /** The most bytes of a file that is patched, before or after. Default: 256 MiB. */
  maxFileSize?: number;
  /** The most bytes of all the patched files together, which are held in memory. Default: 1 GiB. */
  maxTotalSize?: number;
  signal?: AbortSignal;
}

export const DEFAULT_MAX_FILE_SIZE: number = 256 * 2 ** 20;

/** `text` follows the path in the message. */
export function patchFailure(path: string, reason: PatchFailure["reason"], text: string): PatchFailure {
  return { path, reason, message: `${quote(path)} ${text}` };
}
