import { decodeText, encodeText } from "@packwire/bytes";
import { LockFile, removeTree } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { type ObjectId, parseId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";

// What is not yet committed is kept in git's own files, so that either program can finish it.

type StateFile =
  | `MERGE_${"HEAD" | "MSG" | "MODE" | "RR"}`
  | "SQUASH_MSG"
  | `BISECT_${"LOG" | "START"}`
  | `${"sequencer" | "rebase-merge" | "rebase-apply"}/${string}`;

export async function readStateFile(
  { fs, gitDir }: DirectoryStore,
  name: StateFile,
): Promise<string | undefined> {
  const content = (await fs.lstat(`${gitDir}/${name}`)) && (await ifExists(fs.readFile(`${gitDir}/${name}`)));
  return content && decodeText(content);
}

export function writeStateFile({ fs, gitDir }: DirectoryStore, name: StateFile, text: string): Promise<void> {
  return LockFile.replace(fs, `${gitDir}/${name}`, () => encodeText(text));
}

export async function removeStateFiles({ fs, gitDir }: DirectoryStore, ...names: StateFile[]): Promise<void> {
  for (const name of names)
    if (await fs.lstat(`${gitDir}/${name}`)) await ifExists(fs.unlink(`${gitDir}/${name}`));
}

/** False if there was none. */
export async function removeStateRef({ refs }: DirectoryStore, name: string): Promise<boolean> {
  if (!(await refs.read(name))) return false;
  await refs.update([{ name, value: null, noDeref: true }]);
  return true;
}

/** What is being merged into `HEAD`. None if no merge is under way. */
export async function readMergeHeads(store: DirectoryStore): Promise<ObjectId[]> {
  return ((await readStateFile(store, "MERGE_HEAD"))?.match(/\S+/g) ?? []).map((line) =>
    parseId(line, store.hash),
  );
}

/** Its autostash, and the conflicts that wait for rerere, are the caller's to see to. */
export async function endMerge(store: DirectoryStore): Promise<void> {
  await removeStateFiles(store, "MERGE_HEAD", "MERGE_MSG", "MERGE_MODE");
  await removeStateRef(store, "AUTO_MERGE");
}

/** Ends a merge, a squash, a cherry-pick or a revert. A series of picks goes on, unless this was its last. */
export async function endPendingCommit(store: DirectoryStore): Promise<void> {
  const picks = [await removeStateRef(store, "CHERRY_PICK_HEAD"), await removeStateRef(store, "REVERT_HEAD")];
  const todo = picks.includes(true) ? await readStateFile(store, "sequencer/todo") : undefined;
  if (todo !== undefined && !/\n./s.test(todo)) await removeTree(store.fs, `${store.gitDir}/sequencer`);
  await removeStateFiles(store, "SQUASH_MSG");
  await endMerge(store);
}
