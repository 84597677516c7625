import { resolveRange } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { walkCommits } from "@packwire/walk";
import { commitEncodingOf } from "../text/commit-message.ts";
import { BranchEdit } from "./branch-edit.ts";
import type { BranchOutcome, ReplayOptions, Stopped } from "./outcome.ts";
import { type PickOptions, pickCommit } from "./pick.ts";

export interface CherryPickOptions extends ReplayOptions {
  /** For a merge: the parent, counted from 1, against which its change is taken. */
  mainline?: number;
  /** Adds a line that names the commit, as `git cherry-pick -x` does. */
  recordOrigin?: boolean;
  /** What becomes of a commit that would change nothing. Default: `stop`. */
  empty?: "stop" | "drop" | "keep";
  /** In place of each commit's own. A final line feed is added if there is none. */
  message?: string;
}

/** Replays one commit on the tip, or says why it cannot. */
export async function replay(
  edit: BranchEdit,
  id: ObjectId,
  options: PickOptions & Pick<CherryPickOptions, "empty" | "message"> & { readonly keepsEmpty?: boolean },
): Promise<Stopped | undefined> {
  const { revert, mainline, recordOrigin, empty = "stop" } = options;
  const onto = await edit.tree();
  const settings = { ...(await edit.mergeOptions()), revert, mainline, recordOrigin };
  const picked = await pickCommit(edit.store.objects, edit.config, onto, id, settings);
  if (!picked.clean) return edit.stopAt(picked, id);
  const { tree, author } = picked;
  if (tree === onto && empty !== "keep" && !(options.keepsEmpty && picked.wasEmpty))
    return empty === "drop"
      ? undefined
      : edit.stop("empty", { commit: id, messages: [`${id} would change nothing`] });
  const message = options.message?.replace(/[^\n]$/, "$&\n") ?? picked.message;
  await edit.commit(
    { tree, author, message },
    options.message === undefined ? commitEncodingOf(edit.config) : undefined,
  );
  return undefined;
}

/** Commits stand for themselves, in the order given. With a range among them, all are walked: newest first for a revert. */
async function listCommits(
  edit: BranchEdit,
  revisions: readonly string[],
  options: PickOptions & ReplayOptions,
): Promise<ObjectId[]> {
  const { include, exclude } = await resolveRange(edit.store, revisions);
  const tips: ObjectId[] = [];
  for (const { id } of include) tips.push(await edit.findCommit(id));
  edit.checkCount(tips.length);
  if (exclude.length === 0) return [...new Set(tips)];
  const ids: ObjectId[] = [];
  for await (const { id } of walkCommits(await edit.history(), {
    include: tips,
    exclude,
    signal: options.signal,
  }))
    edit.checkCount(ids.push(id));
  return options.revert ? ids : ids.reverse();
}

async function replayEach(
  store: Store,
  branch: string,
  revisions: string | readonly string[],
  options: CherryPickOptions & PickOptions,
): Promise<BranchOutcome> {
  const edit = await BranchEdit.open(store, branch, options);
  const words = [revisions].flat();
  for (const id of await listCommits(edit, words, options)) {
    const stopped = await replay(edit, id, options);
    if (stopped) return stopped;
  }
  return edit.finish(`${options.revert ? "revert" : "cherry-pick"}: ${words.join(" ")}`);
}

/** Adds to a branch the changes of commits, or of ranges such as `a..b`, all or none. No index or work tree is used. */
export function cherryPickOnto(
  store: Store,
  branch: string,
  revisions: string | readonly string[],
  options: CherryPickOptions = {},
): Promise<BranchOutcome> {
  return replayEach(store, branch, revisions, { ...options, revert: false });
}

/** Adds to a branch commits that undo these, all or none. */
export function revertOnto(
  store: Store,
  branch: string,
  revisions: string | readonly string[],
  options: Omit<CherryPickOptions, "recordOrigin"> = {},
): Promise<BranchOutcome> {
  return replayEach(store, branch, revisions, { ...options, revert: true });
}
