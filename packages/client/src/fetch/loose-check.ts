import { GitError } from "@packwire/bytes";
import { checkObject, type FsckOptions, type RawObject } from "@packwire/object";
import { algorithmOf, type ObjectId } from "@packwire/oid";

/** For an object that came outside any pack, and so past no indexer: fails at its first error. */
export function checkLooseObject(id: ObjectId, object: RawObject, fsck: FsckOptions): void {
  const problem = checkObject(object, algorithmOf(id), fsck).find(({ severity }) => severity === "error");
  if (problem) throw new GitError("fsck", `object ${id}: ${problem.id}: ${problem.message}`);
}
