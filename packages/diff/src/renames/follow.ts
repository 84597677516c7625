import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { type Pathspec, peel, type TreeLimits, walkChanges } from "@packwire/walk";
import type { Change } from "../change.ts";
import { classifyChange, diffTrees } from "../trees.ts";
import { detectRenames, type RenameOptions } from "./detect.ts";

/** What changed at one path between two trees, or commits. If that is a new file, any file of the first may be where it came `from`. */
export async function followPath(
  objects: ObjectReader,
  from: ObjectId | undefined,
  to: ObjectId,
  paths: Pathspec,
  options: RenameOptions & TreeLimits = {},
): Promise<Change[]> {
  const path = paths.items[0]?.path;
  const changes = await diffTrees(objects, from, to, { ...options, paths, renames: false });
  const [added] = changes;
  if (!from || changes.length !== 1 || added?.status !== "A" || added.path !== path) return changes;

  const all = await diffTrees(objects, from, to, { ...options, renames: false });
  const gone = new Set(all.filter(({ status }) => status === "D").map((change) => change.path));
  const origins: Change[] = [];
  for await (const { path, before } of walkChanges(
    objects,
    await peel(objects, from, "tree"),
    undefined,
    options,
  ))
    origins.push(classifyChange({ path, before, after: gone.has(path) ? undefined : before }));
  const paired = await detectRenames(objects, [...origins, added], { ...options, copies: true });
  return paired.slice(-1);
}
