import { checkpoint, isCheckpointDue, limitExceeded } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { differingEntries } from "./differing-entries.ts";
import type { Pathspec } from "./pathspec.ts";
import { sameVersion, type TreeChange, versionOf } from "./tree-changes.ts";
import type { TreeLimits } from "./tree-walk.ts";

/** The paths that come to hold one of some objects between two trees, or cease to, in no order. Directories count too. */
export async function findObjectChanges(
  objects: ObjectReader,
  from: ObjectId | undefined,
  to: ObjectId,
  sought: readonly ObjectId[],
  options: TreeLimits & { paths: Pathspec; signal?: AbortSignal },
): Promise<TreeChange[]> {
  const { maxTreeDepth = objects.maxTreeDepth ?? 2048, maxPaths = 10_000_000, paths, signal } = options;
  const found: TreeChange[] = [];
  const pending = [{ first: from, second: to as ObjectId | undefined, prefix: "", depth: 0 }];
  let count = 0;
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { first, second, prefix, depth } = next;
    if (depth > maxTreeDepth) throw limitExceeded(`the tree ${to}`, "maxTreeDepth", maxTreeDepth);
    const pairs = differingEntries(objects, first, second);
    for (const [old, current] of pairs instanceof Promise ? await pairs : pairs) {
      if (++count > maxPaths) throw limitExceeded(`the tree ${to}`, "maxPaths", maxPaths);
      const path = prefix + (old ?? current)!.name;
      const before = versionOf(old);
      const after = versionOf(current);
      const isTree = (before ?? after)!.mode === FileMode.tree;
      if (sameVersion(before, after) || !(isTree ? paths.mayMatchInside(path) : paths.matches(path)))
        continue;
      if ((before && sought.includes(before.id)) || (after && sought.includes(after.id)))
        found.push({ path, ...(before && { before }), ...(after && { after }) });
      if (isTree)
        pending.push({ first: before?.id, second: after?.id, prefix: `${path}/`, depth: depth + 1 });
    }
    if (isCheckpointDue(signal)) await checkpoint(signal);
  }
  return found;
}
