import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { BranchEdit } from "./branch-edit.ts";
import { replay } from "./cherry-pick.ts";
import type { BranchOutcome, ReplayOptions, Stopped } from "./outcome.ts";
import { planRebase } from "./rebase-plan.ts";

export interface RebaseBranchOptions extends ReplayOptions {
  /** Where the commits go. Default: the upstream. */
  onto?: string;
  /** What becomes of a commit whose change is there already. One that never changed anything is kept. Default: `drop`. */
  empty?: "stop" | "drop" | "keep";
}

/** Replays on the tip what `head` has and `upstream` lacks. A commit that is already in its place is kept as it is. */
export async function replayRange(
  edit: BranchEdit,
  head: ObjectId,
  upstream: ObjectId,
  { empty = "drop", signal }: RebaseBranchOptions,
): Promise<Stopped | undefined> {
  const checkCount = (count: number): void => edit.checkCount(count);
  for (const { id, parents } of await planRebase(await edit.history(), head, upstream, {
    signal,
    checkCount,
  })) {
    if (parents[0] === edit.tip) edit.tip = id;
    else {
      const stopped = await replay(edit, id, { empty, keepsEmpty: true });
      if (stopped) return stopped;
    }
  }
  return undefined;
}

/** As `git rebase <upstream> <branch>`, all or nothing, with no index or work tree. Merges are dropped. */
export async function rebaseBranch(
  store: Store,
  branch: string,
  upstream: string,
  options: RebaseBranchOptions = {},
): Promise<BranchOutcome> {
  const edit = await BranchEdit.open(store, branch, options);
  const limit = await edit.findCommit(upstream);
  const onto = options.onto === undefined ? limit : await edit.findCommit(options.onto);
  edit.tip = onto;
  return (
    (await replayRange(edit, edit.before, limit, options)) ??
    edit.finish(`rebase (finish): ${edit.name} onto ${onto}`)
  );
}
