import { GitError } from "@packwire/bytes";
import { decodeDircache } from "@packwire/dircache";
import { ifExists } from "@packwire/fs/internal";
import { FileMode } from "@packwire/object";
import { isZeroId, type ObjectId, type ObjectType } from "@packwire/oid";
import { type DirectoryStore, openStore, type StoreOptions } from "@packwire/store";

/** A reason to keep an object. */
export interface Root {
  readonly id: ObjectId;
  readonly kind: "ref" | "reflog" | "index";
  /** The ref, or the path. */
  readonly name: string;
  readonly type?: ObjectType;
}

/** Lends the repository as each of its work trees sees it, since each has its own `HEAD` and index. */
export async function forEachWorkTree(
  store: DirectoryStore,
  options: StoreOptions,
  use: (view: DirectoryStore) => Promise<void>,
): Promise<void> {
  const { fs, commonDir, objectDir } = store;
  const linked = ((await ifExists(fs.readdir(`${commonDir}/worktrees`))) ?? []).map(
    ({ name }) => `${commonDir}/worktrees/${name}`,
  );
  for (const gitDir of [commonDir, ...linked]) {
    if (!(await fs.lstat(`${gitDir}/HEAD`))) continue;
    const view = await openStore(fs, { gitDir, commonDir, objectDir, workTree: undefined }, options);
    await use(view).finally(() => view.close());
  }
}

/** All that refs, reflogs and indexes name. `onBroken` hears of each ref that cannot be read. */
export async function listRoots(store: DirectoryStore, onBroken: (message: string) => void): Promise<Root[]> {
  const roots: Root[] = [];
  const logged = new Set<string>();
  const onWarning = (message: string): void =>
    void (/^ignoring (?:broken )?ref/.test(message) && onBroken(message.replace(/^ignoring /, "")));
  await forEachWorkTree(store, { onWarning }, async ({ fs, refs, gitDir, hash }) => {
    for (const { name, id } of [{ ...(await refs.resolve("HEAD")), name: "HEAD" }, ...(await refs.list())]) {
      if (name !== "HEAD" && logged.size === logged.add(`${id} ${name}`).size) continue;
      if (id) roots.push({ id, kind: "ref", name });
      for (const { oldId, newId } of await refs.readLog(name))
        for (const id of [oldId, newId]) if (!isZeroId(id)) roots.push({ id, kind: "reflog", name });
    }
    const content = await ifExists(fs.readFile(`${gitDir}/index`));
    const { entries = [], cacheTree } = content ? decodeDircache(content, hash) : {};
    for (const { path, mode, id } of entries)
      if (mode !== FileMode.gitlink) roots.push({ id, kind: "index", name: path, type: "blob" });
    const trees = cacheTree ? [cacheTree] : [];
    for (const { name, valid, children } of trees) {
      if (valid) roots.push({ id: valid.id, kind: "index", name, type: "tree" });
      trees.push(...children);
    }
  });
  return roots;
}

/** The roots' ids, less the old reflog entries that are gone already. A ref that cannot be read is an error, as it may be all that holds something. */
export async function listRootIds(store: DirectoryStore): Promise<ObjectId[]> {
  const ids = new Set<ObjectId>();
  const roots = await listRoots(store, (message) => {
    throw new GitError("corrupt-ref", `${message}: mend it or delete it first`);
  });
  for (const { id, kind } of roots)
    if (!ids.has(id) && (kind === "ref" || (await store.objects.has(id)))) ids.add(id);
  return [...ids];
}
