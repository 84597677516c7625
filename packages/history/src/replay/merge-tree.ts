import { GitError, quote } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import {
  type MergeEvent,
  type MergeOptions,
  type MergeResult,
  mergeCommits,
  mergeTrees,
} from "@packwire/diff";
import { resolveRevision } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader, Store } from "@packwire/store";
import { writeTogether } from "@packwire/store/internal";
import { findMergeBases, History, peel } from "@packwire/walk";
import { octalMode } from "../changes/lists.ts";
import { PendingObjects } from "./pending-objects.ts";
import { parseStrategyOption, storeMergeSettings } from "./settings.ts";

interface MergeRevisionsOptions {
  /** What to read from, if not the store's own objects. */
  readonly objects?: ObjectReader;
  /** With a base, all three may be trees. */
  readonly base?: string;
  readonly allowUnrelatedHistories?: boolean;
  readonly strategyOptions?: readonly string[];
  /** Stores nothing. */
  readonly preview?: boolean;
  readonly env?: Environment;
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

export const unrelatedHistories = (): GitError =>
  new GitError("conflict", "refusing to merge unrelated histories");

/** The merge of `git merge-tree --write-tree`. */
export async function mergeRevisions(
  store: Store,
  ours: string,
  theirs: string,
  options: MergeRevisionsOptions,
): Promise<MergeResult> {
  const { base } = options;
  const pending = new PendingObjects(options.objects ?? store.objects);
  const source = pending.over(store);
  const { objects } = source;
  const settings: MergeOptions = await storeMergeSettings(store, await store.readConfig(), options);
  for (const word of options.strategyOptions ?? []) {
    const meaning = parseStrategyOption(word);
    if (!meaning) throw new GitError("unsupported", `unknown or unsupported strategy option ${quote(word)}`);
    Object.assign(settings, meaning);
  }
  const type = base === undefined ? "commit" : "tree";
  const find = async (revision: string): Promise<ObjectId> =>
    peel(objects, await resolveRevision(source, revision, { prefer: type }), type);
  const [first, second] = [await find(ours), await find(theirs)];
  let result: MergeResult;
  if (base !== undefined)
    result = await mergeTrees(objects, await find(base), first, second, {
      ...settings,
      labels: { base, ours, theirs },
    });
  else {
    const bases = await findMergeBases(await History.of(source), first, [second], options);
    if (bases.length === 0 && !options.allowUnrelatedHistories) throw unrelatedHistories();
    result = await mergeCommits(source, first, second, { ...settings, labels: { ours, theirs } });
  }
  if (!options.preview) await writeTogether(store.objects, (batch) => pending.storeIn(batch));
  return result;
}

/** Git's stable names, for the kinds that it does not call `CONFLICT (<kind>)`. */
const STABLE_NAMES: Partial<Record<MergeEvent["kind"], string>> = {
  merged: "Auto-merging",
  moved: "Path updated due to directory rename",
  "not moved": "Directory rename skipped since directory was renamed on both sides",
  "gave way": "CONFLICT (file/directory)",
  "no submodule": "CONFLICT (submodule not initialized)",
  content: "CONFLICT (contents)",
  "add/add": "CONFLICT (contents)",
  submodule: "CONFLICT (contents)",
  "distinct types": "CONFLICT (distinct modes)",
  "file location": "CONFLICT (directory rename suggested)",
  "path in the way": "CONFLICT (file in way of directory rename)",
  "paths collide": "CONFLICT(directory rename collision)",
  "directory rename split": "CONFLICT(directory rename unclear split)",
};

interface MergeTreeStyle {
  readonly nul?: boolean;
  readonly nameOnly?: boolean;
  /** Default: only if the merge is not clean. */
  readonly messages?: boolean;
  /** An unmerged path as it is to be printed. */
  readonly formatPath: (path: string) => string;
}

/** What `git merge-tree` prints. */
export function formatMergeTree(
  { tree, clean, conflicts, events = [] }: MergeResult,
  style: MergeTreeStyle,
): string {
  const records: string[] = [tree];
  for (const conflict of conflicts) {
    const path = style.formatPath(conflict.path);
    if (style.nameOnly) records.push(path);
    else
      for (const [index, version] of [conflict.base, conflict.ours, conflict.theirs].entries())
        if (version) records.push(`${octalMode(version)} ${version.id} ${index + 1}\t${path}`);
  }
  if (style.messages ?? !clean) {
    records.push("");
    for (const { kind, paths, text } of events) {
      if (style.nul) records.push(String(paths.length), ...paths, STABLE_NAMES[kind] ?? `CONFLICT (${kind})`);
      records.push(style.nul ? `${text}\n` : text);
    }
  }
  return records.map((record) => record + (style.nul ? "\0" : "\n")).join("");
}
