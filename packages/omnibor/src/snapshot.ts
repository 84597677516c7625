import { GitError } from "@packwire/bytes";
import { type SnapshotTarget, type Swhid, snapshotId } from "@packwire/oid/swhid";
import type { Store } from "@packwire/store";

/** The Software Heritage id of a repository as it is now: `HEAD`, and every ref. */
export async function snapshotOf({ hash, refs, objects }: Store): Promise<Swhid> {
  if (hash !== "sha1") throw new GitError("unsupported", `a SWHID is made from sha1 ids, not ${hash} ones`);
  async function targetOf(name: string): Promise<SnapshotTarget> {
    const value = await refs.read(name);
    if (!value) return null;
    if ("target" in value) return { alias: value.target };
    const header = await objects.readHeader(value.id);
    return header ? { type: header.type, id: value.id } : null;
  }
  const branches = new Map<string, SnapshotTarget>();
  for (const { name } of [{ name: "HEAD" }, ...(await refs.list())]) branches.set(name, await targetOf(name));
  return snapshotId(branches);
}
