import { checkpoint, limitExceeded, viewOf } from "@packwire/bytes";
import { canonicalMode, compareTreeEntries, FileMode, TreeCursor, type TreeEntry } from "@packwire/object";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { matchLength } from "@packwire/packfile/internal";
import { type ObjectReader, requireObject } from "@packwire/store";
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

const EMPTY = /* @__PURE__ */ new Uint8Array(0);

/** The entries in which two trees differ. Equal ones are passed over as bytes, and never decoded. */
function differingEntries(
  first: Uint8Array,
  second: Uint8Array,
  hash: HashAlgorithm,
): [TreeEntry?, TreeEntry?][] {
  const [a, b] = [new TreeCursor(first, hash), new TreeCursor(second, hash)];
  const [viewA, viewB] = [viewOf(first), viewOf(second)];
  const pairs: [TreeEntry?, TreeEntry?][] = [];
  for (let [hasA, hasB] = [a.next(), b.next()]; hasA || hasB; ) {
    const length = a.end - a.start;
    let order = 0;
    if (
      !hasA ||
      !hasB ||
      length !== b.end - b.start ||
      matchLength(viewA, a.start, viewB, b.start, length) < length
    ) {
      const [before, after] = [hasA ? a.entry() : undefined, hasB ? b.entry() : undefined];
      order = before && after ? compareTreeEntries(before, after) : before ? -1 : 1;
      pairs.push([order > 0 ? undefined : before, order < 0 ? undefined : after]);
    }
    if (order <= 0) hasA = a.next();
    if (order >= 0) hasB = b.next();
  }
  return pairs;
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
  const read = async (id: ObjectId | undefined): Promise<Uint8Array> =>
    id ? (await requireObject(objects, id, "tree")).content : EMPTY;
  const versionOf = (entry: TreeEntry | undefined): FileVersion | undefined =>
    entry && { mode: canonicalMode(entry.mode), id: entry.id };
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
    for (const [before, after] of differingEntries(
      await read(first),
      await read(second),
      objects.hash,
    ).reverse()) {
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
