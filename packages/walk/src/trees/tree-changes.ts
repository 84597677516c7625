import { checkpoint, limitExceeded } from "@packwire/bytes";
import { canonicalMode, FileMode, type TreeEntry } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { differingEntries } from "./differing-entries.ts";
import { type Paths, Pathspec } from "./pathspec.ts";
import type { TreeLimits } from "./tree-walk.ts";

/** What a path holds: a file, a link or a gitlink. */
export interface FileVersion {
  readonly mode: number;
  readonly id: ObjectId;
}

export function sameVersion(a: FileVersion | undefined, b: FileVersion | undefined): boolean {
  return a?.id === b?.id && a?.mode === b?.mode;
}

export interface TreeChange {
  readonly path: string;
  /** Absent if the path is new. */
  readonly before?: FileVersion;
  /** Absent if the path has gone. */
  readonly after?: FileVersion;
}

interface Difference {
  readonly path: string;
  readonly before: TreeEntry | undefined;
  readonly after: TreeEntry | undefined;
  readonly depth: number;
}

export function versionOf(entry: TreeEntry | undefined): FileVersion | undefined {
  return entry && { mode: canonicalMode(entry.mode), id: entry.id };
}

/** The files that differ between two trees, in order of path. Equal subtrees are not read. Undefined is the empty tree. */
export async function* walkChanges(
  objects: ObjectReader,
  from: ObjectId | undefined,
  to: ObjectId | undefined,
  options: TreeLimits & { paths?: Paths; signal?: AbortSignal } = {},
): AsyncIterable<TreeChange> {
  const { maxTreeDepth = objects.maxTreeDepth ?? 2048, maxPaths = 10_000_000 } = options;
  const pathspec = Pathspec.from(options.paths);
  const pending: Difference[] = [];
  let count = 0;

  async function enter(
    first: ObjectId | undefined,
    second: ObjectId | undefined,
    prefix: string,
    depth: number,
  ): Promise<void> {
    if (first === second) return;
    if (depth > maxTreeDepth) throw limitExceeded(`the tree ${to ?? from}`, "maxTreeDepth", maxTreeDepth);
    for (const [before, after] of (await differingEntries(objects, first, second)).reverse()) {
      if (++count > maxPaths) throw limitExceeded(`the tree ${to ?? from}`, "maxPaths", maxPaths);
      pending.push({ path: prefix + (before ?? after)!.name, before, after, depth });
    }
    await checkpoint(options.signal);
  }

  await enter(from, to, "", 0);
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { path, depth } = next;
    const [before, after] = [versionOf(next.before), versionOf(next.after)];
    if ((before ?? after)!.mode === FileMode.tree) {
      if (pathspec.mayMatchInside(path)) await enter(before?.id, after?.id, `${path}/`, depth + 1);
    } else if (!sameVersion(before, after) && pathspec.matches(path))
      yield { path, ...(before && { before }), ...(after && { after }) };
  }
}
