import { GitError, quote } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import { mergeCommits } from "@packwire/diff";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { findMergeBases, peel } from "@packwire/walk";
import { cleanMessage, commitEncodingOf } from "../text/commit-message.ts";
import { BranchEdit } from "./branch-edit.ts";
import { describeMerge, describeSource, mergeTagHeaders, squashMessage } from "./merge-message.ts";
import { unrelatedHistories } from "./merge-tree.ts";
import type { BranchOutcome, ReplayOptions } from "./outcome.ts";
import { replayRange } from "./rebase.ts";

const METHODS = ["merge", "merge-commit", "fast-forward", "squash", "rebase"];

export interface MergeIntoOptions extends ReplayOptions {
  /**
   * `merge` fast-forwards if it can, `merge-commit` never does, and `fast-forward` does nothing else. `squash` makes one
   * ordinary commit, and `rebase` replays each commit on the branch. Default: `merge`, or what `merge.ff` says.
   */
  method?: "merge" | "merge-commit" | "fast-forward" | "squash" | "rebase";
  /** Of a merge commit or a squash. A final line feed is added if there is none. Default: the one that git would write. */
  message?: string;
  /** The commit that the revision must be at, such as the one that was reviewed. Otherwise it fails with `stale-ref`. */
  expectedSource?: ObjectId;
  allowUnrelatedHistories?: boolean;
  /** Merges whatever `merge.verifySignatures` says. On a server, check signatures in a hook. */
  verifySignatures?: false;
}

/** Some settings of `git merge` are not applied here. An option that says what is wanted takes their place. */
function refuseUnapplied(
  { config, shortName }: BranchEdit,
  { method, message, verifySignatures }: MergeIntoOptions,
): void {
  const refuse = (key: string, option: string): never => {
    throw new GitError("unsupported", `${quote(key)} is not applied without a work tree: pass \`${option}\``);
  };
  const flags = `branch.${shortName}.mergeOptions`;
  const log = config.find("merge.log").at(-1);
  if (verifySignatures !== false && config.getBoolean("merge.verifySignatures"))
    refuse("merge.verifySignatures", "verifySignatures: false");
  if (method === undefined && config.get(flags)) refuse(flags, "method");
  if (message === undefined && log && parseBoolean(log.value) !== false) refuse("merge.log", "message");
}

/** Merges a revision into a branch, with no index or work tree. */
export async function mergeInto(
  store: Store,
  branch: string,
  revision: string,
  options: MergeIntoOptions = {},
): Promise<BranchOutcome> {
  const edit = await BranchEdit.open(store, branch, options);
  const { config, before } = edit;
  const usual = config.getBooleanOr("merge.ff", "only") ?? true;
  const { method = usual === "only" ? "fast-forward" : usual ? "merge" : "merge-commit" } = options;
  if (!METHODS.includes(method))
    throw new GitError("invalid-argument", `there is no merge method ${quote(String(method))}`);
  refuseUnapplied(edit, options);
  const source = await describeSource(store, revision);
  const theirs = await peel(store.objects, source.id, "commit");
  if (options.expectedSource !== undefined && options.expectedSource !== theirs)
    throw new GitError(
      "stale-ref",
      `${quote(revision)} is at ${theirs}, and not at ${quote(options.expectedSource)}`,
    );
  const finish = (how: string): Promise<BranchOutcome> => edit.finish(`merge ${revision}: ${how}`);

  const bases = await findMergeBases(await edit.history(), before, [theirs], options);
  if (bases.length === 0 && !options.allowUnrelatedHistories) throw unrelatedHistories();
  if (bases[0] === theirs) return finish("Already up to date.");
  if (method === "rebase") return (await replayRange(edit, theirs, before, options)) ?? finish("Rebased");
  if (bases[0] === before && (method === "merge" || method === "fast-forward")) {
    edit.tip = theirs;
    return finish("Fast-forward");
  }
  if (method === "fast-forward") return edit.stop("diverged", { messages: ["Not possible to fast-forward"] });

  const labels = { ours: edit.shortName, theirs: revision };
  const merged = await mergeCommits(edit.store, before, theirs, { ...(await edit.mergeOptions()), labels });
  if (!merged.clean) return edit.stopAt(merged);
  const { tree } = merged;
  const given = options.message?.replace(/[^\n]$/, "$&\n");
  if (method === "squash") {
    if (tree === (await edit.tree())) return finish("Already up to date.");
    const message = given ?? cleanMessage(await squashMessage(store, config, before, [theirs]));
    await edit.commit({ tree, message }, given === undefined ? commitEncodingOf(config) : undefined);
    return finish("Squashed");
  }
  const message = given ?? cleanMessage(await describeMerge(store, config, [source], edit.name));
  const headers = await mergeTagHeaders(store.objects, [source.id]);
  await edit.commit({ tree, parents: [before, theirs], message, headers });
  return finish("Merge made by the 'ort' strategy.");
}
