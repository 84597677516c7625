import { GitError, quote } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import { type MergeOptions, type MergeResult, mergeCommits, mergeTrees } from "@packwire/diff";
import { diffAlgorithm } from "@packwire/diff/internal";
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
  const style = (["merge", "diff3", "zdiff3"] as const).find(
    (name) => name === (config.get("merge.conflictStyle") ?? "merge"),
  );
  if (!style) throw new GitError("invalid-config", "merge.conflictStyle has to be merge, diff3 or zdiff3");
  const renames =
    config.getBooleanOr("merge.renames", "copy", "copies") ??
    config.getBooleanOr("diff.renames", "copy", "copies") ??
    true;
  // Any value but a boolean means the default.
  const directoryRenames = config.find("merge.directoryRenames").at(-1);
  return {
    signal: options.signal,
    style,
    algorithm: diffAlgorithm(config),
    renames: Boolean(renames) && {
      limit: config.getInteger("merge.renameLimit") ?? config.getInteger("diff.renameLimit") ?? 7000,
    },
    directoryRenames: directoryRenames && parseBoolean(directoryRenames.value),
    async driverFor(path) {
      const attributes = await converter.attributesOf(path);
      const name = attributes.get("merge") ?? config.get("merge.default");
      // A driver that is a program is not run. Leaving the file in conflict is safer than merging it in some other way.
      const isProgram = typeof name === "string" && config.get(`merge.${name}.driver`) !== undefined;
      if (isProgram)
        options.onWarning?.(`${quote(`merge.${name}.driver`)} is not run, so ${quote(path)} is not merged`);
      const conversion = config.getBoolean("merge.renormalize")
        ? await converter.conversionFor(path)
        : undefined;
      return {
        driver:
          isProgram || name === false || name === "binary" ? "binary" : name === "union" ? name : undefined,
        normalize:
          conversion && ((blob) => conversion.toBlob(conversion.toFile(blob, zeroId(workspace.store.hash)))),
        markerSize: Number.parseInt(String(attributes.get("conflict-marker-size")), 10) || undefined,
      };
    },
  };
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
