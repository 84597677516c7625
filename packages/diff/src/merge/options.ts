import type { ObjectId } from "@packwire/oid";
import type { TextMergeOptions } from "@packwire/text-diff";
import type { FileVersion, TreeLimits } from "@packwire/walk";
import type { RenameOptions } from "../renames/detect.ts";

export interface MergeOptions extends Pick<TextMergeOptions, "labels" | "style" | "algorithm">, TreeLimits {
  /** Settles conflicts within a file for one side. */
  favor?: "ours" | "theirs";
  /** Default: true, with a limit of 7,000. */
  renames?: boolean | Pick<RenameOptions, "threshold" | "limit">;
  /** Whether a new file follows a directory that the other side moved. By default it does, as a `conflict` to be confirmed. */
  directoryRenames?: boolean | "conflict";
  /** What a path's attributes say of merging it. A `binary` file is never merged by line; a `union` keeps both sides' lines. `normalize` is applied to each version first. */
  driverFor?: (path: string) => Promise<{
    driver?: "binary" | "union";
    markerSize?: number;
    normalize?: (content: Uint8Array) => Uint8Array;
  }>;
  signal?: AbortSignal;
}

/** The last three are about directories that were renamed, and leave no path unmerged. */
export type ConflictKind =
  | "content"
  | "add/add"
  | "binary"
  | "submodule"
  | "modify/delete"
  | "file/directory"
  | "distinct types"
  | "rename/rename"
  | "rename/delete"
  | "rename involved in collision"
  | "file location"
  | "path in the way"
  | "paths collide"
  | "directory rename split";

/** One thing that happened in a merge. */
export interface MergeEvent {
  readonly kind: ConflictKind | "merged" | "moved" | "not moved" | "gave way" | "no submodule";
  /** The one that it is about, and then the others that it involves. */
  readonly paths: readonly string[];
  readonly text: string;
}

/** A path that is left unmerged, with what the index's stages 1, 2 and 3 are to hold. */
export interface Conflict {
  readonly path: string;
  /** What is wrong with it. A merge always says. */
  readonly kinds?: readonly ConflictKind[];
  readonly base?: FileVersion;
  readonly ours?: FileVersion;
  readonly theirs?: FileVersion;
}

export interface MergeResult {
  /** With conflict markers in its files, if there are any. */
  readonly tree: ObjectId;
  /** It can be false with no `conflicts`, when it is unclear where a directory went. */
  readonly clean: boolean;
  readonly conflicts: readonly Conflict[];
  /** What happened, for people, in order of path. */
  readonly messages: readonly string[];
  /** The same, for programs. A merge always gives them. */
  readonly events?: readonly MergeEvent[];
}
