import { GitError } from "@packwire/bytes";
import { type MergeOptions, type MergeResult, mergeCommits, mergeTrees } from "@packwire/diff";
import { mergeSettings as settingsOf } from "@packwire/history/internal";
import { type ObjectId, zeroId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { findMergeBases, History } from "@packwire/walk";
import type { Index } from "../staging/index-state.ts";
import type { Workspace } from "../workspace.ts";
import type { MergeBranchOptions } from "./options.ts";
import type { MergePlan } from "./plan.ts";

/** What the configuration and the attributes say of merging. */
export async function mergeSettings(workspace: Workspace, index: Index): Promise<MergeOptions> {
  const { config, options } = workspace;
  const { converter } = await workspace.content(index);
  async function normalizerFor(path: string): Promise<(blob: Uint8Array) => Uint8Array> {
    const conversion = await converter.conversionFor(path);
    return (blob) => conversion.toBlob(conversion.toFile(blob, zeroId(workspace.store.hash)));
  }
  return settingsOf(config, { attributesOf: (path) => converter.attributesOf(path), normalizerFor }, options);
}

/** Merges each head in turn, without renames. Fails with `conflict` unless every step is clean. */
async function mergeOctopus(
  store: DirectoryStore,
  history: History,
  head: ObjectId,
  others: readonly ObjectId[],
  settings: MergeOptions,
): Promise<MergeResult> {
  const merged = [head];
  let { tree } = await history.get(head);
  for (const other of others) {
    const [base] = await findMergeBases(history, other, merged, settings);
    const result =
      base &&
      (await mergeTrees(store.objects, base, tree, other, {
        ...settings,
        renames: false,
        algorithm: "myers",
      }));
    if (!result?.clean)
      throw new GitError("conflict", "these cannot be merged cleanly all at once: merge them one at a time");
    tree = result.tree;
    merged.push(other);
  }
  return { tree, clean: true, conflicts: [], messages: [] };
}

/** Merges the plan's commits into `HEAD`, in the object store alone. */
export async function runStrategy(
  workspace: Workspace,
  index: Index,
  { heads, strategy }: MergePlan,
  { favor, algorithm, renames }: MergeBranchOptions,
): Promise<MergeResult> {
  const { store } = workspace;
  if (strategy === "ours")
    return { tree: (await workspace.headTree())!, clean: true, conflicts: [], messages: [] };
  const head = (await store.refs.resolve("HEAD")).id!;
  const others = heads.map(({ commit }) => commit);
  const usual = await mergeSettings(workspace, index);
  const settings = {
    ...usual,
    favor,
    algorithm: algorithm ?? usual.algorithm,
    renames: renames ?? usual.renames,
    labels: { ours: "HEAD", theirs: heads[0]!.name },
  };
  return strategy === "octopus"
    ? mergeOctopus(store, await History.of(store), head, others, settings)
    : mergeCommits(store, head, others[0]!, settings);
}
