import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { type Paths, peel, type TreeChange, type TreeLimits, walkChanges } from "@packwire/walk";
import { detectRenames, type RenameOptions } from "./renames/detect.ts";

/** Added, copied, deleted, modified, renamed, changed in type, or unmerged: the letters of `git diff --name-status`. */
export type ChangeStatus = "A" | "C" | "D" | "M" | "R" | "T" | "U";

export interface Change extends TreeChange {
  readonly status: ChangeStatus;
  /** For a rename or a copy: the path that `before` was at. */
  readonly from?: string;
  /** For a rename or a copy: how much of the content stayed, in percent. */
  readonly similarity?: number;
}

/** Whether two modes are both of files, both of links, or both of gitlinks. */
export function sameKind(a: number, b: number): boolean {
  return (a & 0o170000) === (b & 0o170000);
}

export function classifyChange(change: TreeChange): Change {
  const { before, after } = change;
  return { ...change, status: !before ? "A" : !after ? "D" : sameKind(before.mode, after.mode) ? "M" : "T" };
}

export interface DiffTreesOptions extends TreeLimits {
  paths?: Paths;
  /** Default: true. */
  renames?: boolean | RenameOptions;
  signal?: AbortSignal;
}

/** The files that differ between two trees, or commits, in order of path. Undefined stands for the empty tree. */
export async function diffTrees(
  objects: ObjectReader,
  from: ObjectId | undefined,
  to: ObjectId | undefined,
  options: DiffTreesOptions = {},
): Promise<Change[]> {
  const { renames = true, signal } = options;
  const changes: Change[] = [];
  const [before, after] = [
    from && (await peel(objects, from, "tree")),
    to && (await peel(objects, to, "tree")),
  ];
  for await (const change of walkChanges(objects, before, after, options))
    changes.push(classifyChange(change));
  return renames ? detectRenames(objects, changes, { signal, ...(renames !== true && renames) }) : changes;
}
