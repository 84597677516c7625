import { decodeDircache } from "@packwire/dircache";
import { ifExists } from "@packwire/fs/internal";
import { FileMode } from "@packwire/object";
import { isZeroId, type ObjectId } from "@packwire/oid";
import type { DirectoryStore, Store } from "@packwire/store";
import { isShared } from "@packwire/store/internal";
import { listLogNames } from "../roots.ts";

/** Where a walk starts. */
export interface Head {
  readonly id: ObjectId;
  readonly kind: "ref" | "reflog" | "entry" | "cache-tree" | "resolve-undo";
  /** The ref, or the index file. */
  readonly source: string;
  /** What `nameObjects` calls it. */
  readonly name?: string;
}

/** One work tree's view of the repository, and how to tell it from the one that is being checked. */
export interface Vantage<Kind extends Store = Store> {
  readonly view: Kind;
  readonly isCurrent: boolean;
  /** What goes before the names of its own refs. */
  readonly prefix: string;
}

/** Of another work tree's refs, git takes only `HEAD`. */
export async function* refHeads({ view: { refs }, isCurrent, prefix }: Vantage): AsyncIterable<Head> {
  for (const { name, id } of isCurrent ? await refs.list() : [])
    yield { id, kind: "ref", source: name, name };
  const { id } = await refs.resolve("HEAD");
  if (id && !isZeroId(id)) yield { id, kind: "ref", source: `${prefix}HEAD`, name: `${prefix}HEAD` };
}

export async function* reflogHeads({ view: { refs }, isCurrent, prefix }: Vantage): AsyncIterable<Head> {
  for (const name of await listLogNames({ refs })) {
    if (!isCurrent && isShared(name)) continue;
    const source = prefix + name;
    for (const { oldId, newId, committer } of await refs.readLog(name)) {
      if (!isZeroId(oldId)) yield { id: oldId, kind: "reflog", source };
      if (!isZeroId(newId))
        yield { id: newId, kind: "reflog", source, name: `${source}@{${committer.time}}` };
    }
  }
}

/** `source` is the index file as it is to be shown. */
export async function* indexHeads(
  { view: { fs, gitDir, hash }, isCurrent }: Vantage<DirectoryStore>,
  source: string,
): AsyncIterable<Head> {
  const content = await ifExists(fs.readFile(`${gitDir}/index`));
  if (!content) return;
  const { entries, cacheTree, resolveUndo = [] } = decodeDircache(content, hash);
  for (const { path, mode, id } of entries)
    if (mode !== FileMode.gitlink)
      yield { id, kind: "entry", source, name: `${isCurrent ? "" : source}:${path}` };
  const trees = cacheTree ? [cacheTree] : [];
  for (const { valid, children } of trees) {
    if (valid) yield { id: valid.id, kind: "cache-tree", source, name: ":" };
    trees.push(...children);
  }
  for (const { path, mode, id, stage = 1 } of resolveUndo)
    if (mode !== FileMode.gitlink && mode !== FileMode.symlink)
      yield { id, kind: "resolve-undo", source, name: `:(${stage - 1}):${path}` };
}
