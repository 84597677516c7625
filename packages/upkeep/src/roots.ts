import { decodeText, GitError, type OperationOptions } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { decodeDircache } from "@packwire/dircache";
import { ifExists } from "@packwire/fs/internal";
import { FileMode } from "@packwire/object";
import { isId, isZeroId, type ObjectId, type ObjectType } from "@packwire/oid";
import type { PackContents } from "@packwire/packfile";
import { type DirectoryStore, openStore, type Store, type StoreOptions } from "@packwire/store";
import { inDirectory } from "@packwire/store/internal";
import { History, selectObjects } from "@packwire/walk";

/** A reason to keep an object. */
export interface Root {
  readonly id: ObjectId;
  readonly kind: "ref" | "reflog" | "index";
  /** The ref, or the path. */
  readonly name: string;
  readonly type?: ObjectType;
}

/** Lends the repository as each of its work trees sees it, since each has its own `HEAD` and index. */
export async function forEachWorkTree<Kind extends Store>(
  given: Kind,
  options: StoreOptions,
  use: (view: Kind | DirectoryStore) => Promise<void>,
): Promise<void> {
  const store = inDirectory(given);
  if (!store) return use(given);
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

export function isPartialClone(config: Config): boolean {
  return config.subsections("remote").some((name) => config.getBoolean(`remote.${name}.promisor`));
}

/** The names that may have a log, whether or not their refs are still there. */
export async function listLogNames({ refs }: Pick<Store, "refs">): Promise<string[]> {
  return refs.listLogs?.() ?? ["HEAD", ...(await refs.list()).map(({ name }) => name)];
}

/** All that refs, reflogs and indexes name. `onBroken` hears of each ref that cannot be read. */
export async function listRoots(store: Store, onBroken: (message: string) => void): Promise<Root[]> {
  const roots: Root[] = [];
  const seen = new Set<string>();
  const onWarning = (message: string): void =>
    void (/^ignoring (?:broken )?ref/.test(message) && onBroken(message.replace(/^ignoring /, "")));
  await forEachWorkTree(store, { onWarning }, async (view) => {
    const { refs, hash } = view;
    const isNew = (key: string): boolean => seen.size < seen.add(key).size;
    for (const { name, id } of [{ ...(await refs.resolve("HEAD")), name: "HEAD" }, ...(await refs.list())])
      if (id && isNew(`${id} ${name}`)) roots.push({ id, kind: "ref", name });
    for (const name of await listLogNames(view)) {
      if (/^refs\/(?:heads|remotes|tags)\//.test(name) && !isNew(name)) continue;
      for (const { oldId, newId } of await refs.readLog(name))
        for (const id of [oldId, newId]) if (!isZeroId(id)) roots.push({ id, kind: "reflog", name });
    }
    const directory = inDirectory(view);
    const content = directory && (await ifExists(directory.fs.readFile(`${directory.gitDir}/index`)));
    const { entries = [], resolveUndo = [], cacheTree } = content ? decodeDircache(content, hash) : {};
    for (const { path, mode, id } of [...entries, ...resolveUndo])
      if (mode !== FileMode.gitlink) roots.push({ id, kind: "index", name: path, type: "blob" });
    const trees = cacheTree ? [cacheTree] : [];
    for (const { name, valid, children } of trees) {
      if (valid) roots.push({ id: valid.id, kind: "index", name, type: "tree" });
      trees.push(...children);
    }
  });
  return roots;
}

/** Where an operation that is under way notes commits that it will come back to. */
const STATE_FILES = [
  "rebase-apply/autostash",
  "rebase-apply/orig-head",
  "rebase-merge/autostash",
  "rebase-merge/orig-head",
  "MERGE_HEAD",
];
/** The same, where git keeps them as refs. */
const STATE_REFS = ["MERGE_AUTOSTASH", "CHERRY_PICK_HEAD", "REVERT_HEAD"];

async function listStateIds(store: DirectoryStore): Promise<ObjectId[]> {
  const ids: ObjectId[] = [];
  await forEachWorkTree(store, {}, async ({ fs, refs, gitDir, hash }) => {
    for (const name of STATE_FILES) {
      const content = await ifExists(fs.readFile(`${gitDir}/${name}`));
      if (content)
        ids.push(
          ...decodeText(content)
            .split(/\s+/)
            .filter((word) => isId(word, hash)),
        );
    }
    for (const name of STATE_REFS) {
      const { id } = await refs.resolve(name);
      if (id) ids.push(id);
    }
  });
  return ids;
}

/** The roots' ids, less the old reflog entries that are gone already. A ref that cannot be read is an error, as it may be all that holds something. */
export async function listRootIds(store: Store): Promise<ObjectId[]> {
  const ids = new Set<ObjectId>();
  const roots = await listRoots(store, (message) => {
    throw new GitError("corrupt-ref", `${message}: mend it or delete it first`);
  });
  for (const { id, kind } of roots)
    if (!ids.has(id) && (kind === "ref" || (await store.objects.has(id)))) ids.add(id);
  const directory = inDirectory(store);
  for (const id of directory ? await listStateIds(directory) : [])
    if (await store.objects.has(id)) ids.add(id);
  return [...ids];
}

/** All that the roots reach. A grafted commit keeps its own parents too, since the graft may be removed. */
export async function findReachable(
  store: DirectoryStore,
  { signal, onProgress, isPartial }: OperationOptions & { isPartial: boolean },
): Promise<{ history: History; roots: ObjectId[]; reachable: PackContents }> {
  const { objects } = store;
  const roots = await listRootIds(store);
  const stored = new History(objects);
  const grafts = new Map<ObjectId, ObjectId[]>();
  for (const [id, given] of (await store.readGrafts?.()) ?? []) {
    const own = (await stored.peel(id))?.parents ?? [];
    const parents: ObjectId[] = [];
    for (const parent of new Set([...given, ...own])) if (await objects.has(parent)) parents.push(parent);
    grafts.set(id, parents);
  }
  const history = new History(objects, await store.readShallow(), { grafts });
  const onMissing = isPartial ? () => {} : undefined;
  return {
    history,
    roots,
    reachable: await selectObjects(history, { include: roots, signal, onProgress, onMissing }),
  };
}
