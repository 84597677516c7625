import { GitError } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { saveAutostash } from "./merge/autostash.ts";
import { endPendingCommit, readStateFile, removeStateFiles } from "./merge/state.ts";
import type { WorkTreeOptions } from "./options.ts";

export interface RebaseProgress {
  /** A full name, or an id. Undefined if it began on no branch. */
  readonly branch: string | undefined;
  readonly onto: string | undefined;
  /** The lines of its script, if it has one. */
  readonly steps?: { readonly done: readonly string[]; readonly next: readonly string[] };
}

/** What git has begun in a work tree, and not finished. A pick has no `id` between two commits of a series. */
export interface WorkInProgress {
  readonly merge: boolean;
  readonly am: boolean;
  readonly rebase: RebaseProgress | undefined;
  readonly cherryPick: { readonly id: ObjectId | undefined } | undefined;
  readonly revert: { readonly id: ObjectId | undefined } | undefined;
  /** `start` is a branch's short name, or an id. */
  readonly bisect: { readonly start: string | undefined } | undefined;
}

async function readRebase(store: DirectoryStore): Promise<RebaseProgress | undefined> {
  for (const directory of ["rebase-apply", "rebase-merge"] as const) {
    if (!(await store.fs.lstat(`${store.gitDir}/${directory}`))) continue;
    const read = async (name: string): Promise<string | undefined> =>
      (await readStateFile(store, `${directory}/${name}`))?.trim();
    const lines = async (name: string): Promise<string[]> => (await read(name))?.match(/^\w.*/gm) ?? [];
    const branch = await read("head-name");
    return {
      branch: branch === "detached HEAD" ? undefined : branch,
      onto: await read("onto"),
      ...((await read("interactive")) !== undefined && {
        steps: { done: await lines("done"), next: await lines("git-rebase-todo") },
      }),
    };
  }
  return undefined;
}

export async function readProgress(store: DirectoryStore): Promise<WorkInProgress> {
  const has = async (name: string): Promise<boolean> =>
    Boolean(await store.fs.lstat(`${store.gitDir}/${name}`));
  const todo = (await readStateFile(store, "sequencer/todo")) ?? "";
  async function pick(name: string, command: RegExp): Promise<WorkInProgress["revert"]> {
    const { id } = await store.refs.resolve(name);
    return id || command.test(todo) ? { id } : undefined;
  }
  const am = await has("rebase-apply/applying");
  return {
    merge: await has("MERGE_HEAD"),
    am,
    rebase: am ? undefined : await readRebase(store),
    cherryPick: await pick("CHERRY_PICK_HEAD", /^\s*p(?:ick)?\s/),
    revert: await pick("REVERT_HEAD", /^\s*revert\s/),
    bisect: (await has("BISECT_LOG"))
      ? { start: (await readStateFile(store, "BISECT_START"))?.trim() }
      : undefined,
  };
}

/** What `git switch` asks before it leaves a branch, and `git checkout` does not. */
export async function checkFreeToSwitch(
  store: DirectoryStore,
  { onWarning }: WorkTreeOptions,
): Promise<void> {
  const { merge, am, rebase, cherryPick, revert, bisect } = await readProgress(store);
  const activities = {
    merging: merge,
    "in an am session": am,
    rebasing: rebase,
    "cherry-picking": cherryPick,
    reverting: revert,
  };
  const [activity] = Object.entries(activities).find(([, state]) => state) ?? [];
  if (activity) throw new GitError("busy", `cannot switch branch while ${activity}`);
  if (bisect) onWarning?.("you are switching branch while bisecting");
}

/** For when `HEAD` has been put elsewhere. A rebase or a bisection goes on, and an autostash joins the stash. */
export async function abandonPendingCommit(store: DirectoryStore, options: WorkTreeOptions): Promise<void> {
  await endPendingCommit(store);
  await removeStateFiles(store, "MERGE_RR");
  await saveAutostash(store, options);
}
