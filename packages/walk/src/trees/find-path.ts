import { GitError, quote } from "@packwire/bytes";
import { FileMode, type TreeEntry, typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { readTree } from "../typed-reads.ts";

/** The entry at a path below a tree. Fails with `not-found`, or `wrong-type` if the path passes through a file. */
export async function findPath(objects: ObjectReader, tree: ObjectId, path: string): Promise<TreeEntry> {
  let entry: TreeEntry = { mode: FileMode.tree, name: "", id: tree };
  const names = path === "" ? [] : path.split("/");
  for (const [index, name] of names.entries()) {
    if (typeOfMode(entry.mode) !== "tree") {
      throw new GitError(
        "wrong-type",
        `the path ${quote(path)} passes through ${quote(entry.name)}, which is not a directory`,
      );
    }
    if (name === "" && index === names.length - 1) break;
    const entries = await readTree(objects, entry.id);
    const found = entries.find((candidate) => candidate.name === name);
    if (!found) throw new GitError("not-found", `the path ${quote(path)} does not exist in the tree ${tree}`);
    entry = found;
  }
  return entry;
}
