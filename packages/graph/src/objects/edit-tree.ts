import { type ByteInput, GitError, quote } from "@packwire/bytes";
import { canonicalMode, FileMode, type TreeEntry, typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader, ObjectWriter } from "@packwire/store";
import { writeTogether } from "@packwire/store/internal";
import { findPath, readTree } from "@packwire/walk";
import { writeBlobStream } from "./blob-stream.ts";
import { TreeDrafts } from "./tree-drafts.ts";
import { writeBlob } from "./typed-writes.ts";

/**
 * What a path is to hold: content, an object that is already stored, or with null nothing. A stream is never held in memory,
 * and without a `size` it passes through a scratch file. `from` copies a file or a directory as it was before these changes.
 */
export type PathChange =
  | string
  | Uint8Array
  | { readonly content: string | Uint8Array; readonly mode?: FileMode }
  | { readonly content: ByteInput; readonly size?: number; readonly mode?: FileMode }
  | { readonly id: ObjectId; readonly mode?: FileMode }
  | { readonly from: string }
  | null;

export type PathChanges =
  Iterable<readonly [path: string, change: PathChange]> | Readonly<Record<string, PathChange>>;

/**
 * Stores the tree that another becomes with these changes, and returns its id. Only the directories on their paths are
 * read. A file keeps its mode unless one is given. Removing a directory removes all in it, and an empty one goes.
 * What a server would refuse in a push is refused here, such as an id that is missing or does not fit its mode.
 */
export function editTree(
  objects: ObjectReader & ObjectWriter,
  tree: ObjectId | undefined,
  changes: PathChanges,
): Promise<ObjectId> {
  return writeTogether(objects, (batch) => editTreeAmong(batch, tree, changes, []));
}

/** `editTree`, for changes that are taken from other trees, which are trusted as the first is. */
export async function editTreeAmong(
  objects: ObjectReader & ObjectWriter,
  tree: ObjectId | undefined,
  changes: PathChanges,
  others: readonly (ObjectId | undefined)[],
): Promise<ObjectId> {
  const drafts = new TreeDrafts(objects);
  type Edit = readonly [names: readonly string[], change: PathChange];

  async function leafOf(
    name: string,
    change: PathChange,
    old: TreeEntry | undefined,
  ): Promise<TreeEntry | undefined> {
    if (change === null) return undefined;
    const given = typeof change === "string" || change instanceof Uint8Array ? { content: change } : change;
    if ("from" in given) {
      if (Object.keys(given).length > 1)
        throw new GitError("invalid-argument", `${quote(name)} is a copy, so it takes no content or mode`);
      const source = tree && (await findPath(objects, tree, given.from));
      if (!source) throw new GitError("not-found", `there is no ${quote(given.from)} to copy`);
      return { name, mode: canonicalMode(source.mode), id: source.id };
    }
    const { mode = old?.mode === FileMode.executable ? old.mode : FileMode.file }: { mode?: FileMode } =
      "mode" in given ? given : {};
    if (!Object.values(FileMode).includes(mode))
      throw new GitError("invalid-argument", `${quote(name)} is given a mode that git does not have`);
    if ("id" in given) return { name, mode, id: given.id };
    if (typeOfMode(mode) !== "blob")
      throw new GitError("invalid-argument", `${quote(name)} is given content, but not a file's mode`);
    const { content } = given;
    const id = await (typeof content === "string" || content instanceof Uint8Array
      ? writeBlob(objects, content)
      : writeBlobStream(objects, content, "size" in given ? given.size : undefined));
    return { name, mode, id };
  }

  async function edit(id: ObjectId | undefined, edits: readonly Edit[], depth: number): Promise<TreeEntry[]> {
    const stored = id ? await readTree(objects, id) : [];
    const entries = new Map(stored.map((entry) => [entry.name, entry]));
    const inner = new Map<string, Edit[]>();
    const put = (name: string, entry: TreeEntry | undefined): unknown =>
      entry ? entries.set(name, entry) : entries.delete(name);
    for (const item of edits) {
      const name = item[0][depth]!;
      if (item[0].length === depth + 1) put(name, await leafOf(name, item[1], entries.get(name)));
      else if (inner.has(name)) inner.get(name)!.push(item);
      else inner.set(name, [item]);
    }
    for (const [name, below] of inner) {
      const old = entries.get(name);
      if (old && typeOfMode(old.mode) !== "tree") {
        const added = below.find(([, change]) => change !== null);
        if (added)
          throw new GitError(
            "wrong-type",
            `cannot write ${quote(added[0].join("/"))}: ${quote(name)} is not a directory`,
          );
        continue;
      }
      const children = await edit(old?.id, below, depth + 1);
      put(name, children.length > 0 ? { name, mode: FileMode.tree, id: drafts.add(children) } : undefined);
    }
    return [...entries.values()];
  }

  const list = Symbol.iterator in changes ? [...changes] : Object.entries(changes);
  const edits = list.map(([path, change]): Edit => [path.split("/"), change]);
  return drafts.store(drafts.add(await edit(tree, edits, 0)), { bases: [tree, ...others] });
}
