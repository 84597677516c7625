import { isGitError } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import { decodeDircache } from "@packwire/dircache";
import { LockFile } from "@packwire/fs";
import { ifExists, resolvePath } from "@packwire/fs/internal";
import { FileMode } from "@packwire/object";
import type { DirectoryStore } from "@packwire/store";
import type { WorkTreeOptions } from "../options.ts";
import { Workspace } from "../workspace.ts";
import { Index } from "./index-state.ts";
import { newIndexVersion } from "./index-version.ts";
import { asEditor, asRefresher } from "./index-writers.ts";
import { unskipPresentFiles } from "./sparse-index.ts";

export function indexPathOf(store: DirectoryStore, { env }: WorkTreeOptions): string {
  return env?.GIT_INDEX_FILE
    ? resolvePath(store.workTree ?? store.gitDir, env.GIT_INDEX_FILE)
    : `${store.gitDir}/index`;
}

export async function loadIndex({ fs, hash }: DirectoryStore, path: string, version?: 4): Promise<Index> {
  // The time is taken first: if the file is replaced in between, too many entries count as racy, and not too few.
  const stat = await fs.stat(path);
  const content = stat && (await ifExists(fs.readFile(path)));
  return content
    ? new Index(decodeDircache(content, hash), stat.mtimeSeconds)
    : new Index({ version, entries: [] });
}

async function openIndex(workspace: Workspace, path: string): Promise<Index> {
  const index = await loadIndex(
    workspace.store,
    path,
    newIndexVersion(workspace.config, workspace.options.env),
  );
  await unskipPresentFiles(workspace, index);
  return index;
}

/** A racy entry will look trustworthy in a newer index, so one whose file has changed loses its size, as in git. */
async function encodeSafely(workspace: Workspace, index: Index): Promise<Uint8Array> {
  for (const entry of index.entries.filter(
    (entry) => !entry.stage && index.isRacy(entry) && !index.verified.has(entry),
  )) {
    if (entry.mode !== FileMode.gitlink && (await workspace.inspect(index, entry, true)).state === "modified")
      index.set({ ...entry, stat: { ...entry.stat!, size: 0 } });
  }
  return index.encode(workspace.store.hash);
}

/** Holds git's lock on the index while `edit` runs, and writes it afterwards if it has changed. If `edit` throws, it stays. */
export async function editIndex<Value>(
  store: DirectoryStore,
  options: WorkTreeOptions,
  edit: (workspace: Workspace, index: Index) => Promise<Value>,
): Promise<Value> {
  const workspace = await Workspace.open(store, options);
  const path = indexPathOf(store, options);
  let result: Value | undefined;
  let index: Index | undefined;
  async function produce(): Promise<Uint8Array | undefined> {
    index = await openIndex(workspace, path);
    result = await edit(workspace, index);
    return index.changed ? encodeSafely(workspace, index) : undefined;
  }
  await asEditor(path, () => LockFile.replace(store.fs, path, produce));
  if (index?.changed) await options.onIndexWritten?.({ filesUpdated: index.filesUpdated });
  return result as Value;
}

/** For what only reads. Stat data that it has freshened is saved if the index is free, and is still as it was read. */
export async function viewIndex<Value>(
  store: DirectoryStore,
  options: WorkTreeOptions,
  view: (workspace: Workspace, index: Index) => Promise<Value>,
): Promise<Value> {
  const { fs } = store;
  const workspace = await Workspace.open(store, options);
  const path = indexPathOf(store, options);
  const version = async (): Promise<string> => JSON.stringify(await fs.stat(path));
  const before = await version();
  const index = await openIndex(workspace, path);
  const result = await view(workspace, index);
  if (!index.changed || !parseBoolean(options.env?.GIT_OPTIONAL_LOCKS ?? "1")) return result;
  let content: Uint8Array | undefined;
  async function produce(): Promise<Uint8Array | undefined> {
    content = (await version()) === before ? await encodeSafely(workspace, index) : undefined;
    return content;
  }
  try {
    await asRefresher(path, () => LockFile.replace(fs, path, produce, { timeout: 0 }));
    if (content) await options.onIndexWritten?.({ filesUpdated: false });
  } catch (error) {
    if (!isGitError(error, "locked", "io")) throw error;
  }
  return result;
}
