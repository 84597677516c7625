import { GitError, quote } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { findPath, peel, type WalkedEntry, walkTree } from "@packwire/walk";
import type { Examine, FileListing, PassingFile, ScannedFile } from "./listing.ts";

/** Everything below one directory of a tree or a commit, by its path from there. */
export async function entriesBelow(
  objects: ObjectReader,
  id: ObjectId,
  { directory = "", signal }: { directory?: string; signal?: AbortSignal },
): Promise<WalkedEntry[]> {
  const root = await peel(objects, id, "tree");
  const top = directory ? await findPath(objects, root, directory) : { mode: FileMode.tree, id: root };
  if (top?.mode !== FileMode.tree)
    throw new GitError("not-found", `${id} has no directory ${quote(directory)}`);
  const entries: WalkedEntry[] = [];
  for await (const entry of walkTree(objects, top.id, { signal })) entries.push(entry);
  return entries;
}

/** The blobs as they are stored, with nothing converted. Submodules are left out. */
export async function listTree<Value>(
  objects: ObjectReader,
  tree: ObjectId,
  examine: Examine<Value>,
  options: { directory?: string; signal?: AbortSignal },
): Promise<FileListing<Value>> {
  const entries = await entriesBelow(objects, tree, options);
  const blobs = entries.filter(({ mode }) => mode !== FileMode.tree && mode !== FileMode.gitlink);
  await objects.prefetch?.(blobs.map(({ id }) => id));
  const files: ScannedFile<Value>[] = [];
  for (const { path, mode, id } of blobs) {
    const header = await objects.readHeader(id);
    if (header?.type !== "blob")
      throw new GitError("missing-object", `the blob ${id} of ${quote(path)} is missing`);
    const file = { path, mode: mode as PassingFile["mode"], size: header.size };
    files.push({ ...file, value: await examine({ ...file, content: objects.stream(id) }) });
  }
  const directories = entries.filter(({ mode }) => mode === FileMode.tree).map(({ path }) => path);
  return { format: "directory", files, directories };
}
