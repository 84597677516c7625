import { GitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { FileMode, type TreeEntry, typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader, ObjectWriter } from "@packwire/store";
import { readTree } from "./typed-reads.ts";
import { writeBlob, writeTree } from "./writing.ts";

/** What a path is to hold: content, an object that is already stored, or with null nothing. */
export type PathChange =
  | string
  | Uint8Array
  | { readonly content: string | Uint8Array; readonly mode?: FileMode }
  | { readonly id: ObjectId; readonly mode?: FileMode }
  | null;

export type PathChanges =
  Iterable<readonly [path: string, change: PathChange]> | Readonly<Record<string, PathChange>>;

/**
 * Stores the tree that another becomes with these changes, and returns its id. Only the directories on their paths are
 * read. A file keeps its mode unless one is given. Removing a directory removes all in it, and an empty one goes.
 */
export async function editTree(
  objects: ObjectReader & ObjectWriter,
  tree: ObjectId | undefined,
  changes: PathChanges,
): Promise<ObjectId> {
  type Edit = readonly [names: readonly string[], change: PathChange];

  async function leafOf(
    name: string,
    change: PathChange,
    old: TreeEntry | undefined,
  ): Promise<TreeEntry | undefined> {
    if (change === null) return undefined;
    const given = typeof change === "string" || change instanceof Uint8Array ? { content: change } : change;
    const mode =
      ("mode" in given && given.mode) || (old?.mode === FileMode.executable ? old.mode : FileMode.file);
    if ("id" in given) return { name, mode, id: given.id };
    if (typeOfMode(mode) !== "blob")
      throw new GitError("invalid-argument", `${quote(name)} is given content, but not a file's mode`);
    return {
      name,
      mode,
      id: await writeBlob(objects, given.content),
    };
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
      put(name, children.length > 0 ? { name, mode: FileMode.tree, id: await store(children) } : undefined);
    }
    return [...entries.values()];
  }

  const store = (entries: readonly TreeEntry[]): Promise<ObjectId> => writeTree(objects, entries);
  const list = Symbol.iterator in changes ? [...changes] : Object.entries(changes);
  return store(
    await edit(
      tree,
      list.map(([path, change]) => [path.split("/"), change]),
      0,
    ),
  );
}
