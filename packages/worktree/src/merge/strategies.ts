import { GitError } from "@packwire/bytes";
import { type MergeOptions, type MergeResult, mergeTrees } from "@packwire/diff";
import { findMergeBases, type History } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import type { Index } from "../staging/index-state.ts";
import type { Workspace } from "../workspace.ts";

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
  return {
    signal: options.signal,
    style,
    renames: Boolean(renames) && {
      limit: config.getInteger("merge.renameLimit") ?? config.getInteger("diff.renameLimit") ?? 7000,
    },
    directoryRenames: config.getBooleanOr("merge.directoryRenames", "conflict"),
    async driverFor(path) {
      const attributes = await converter.attributesOf(path);
      const name = attributes.get("merge");
      // A driver that is a program is not run. Leaving the file in conflict is safer than merging it in some other way.
      const isOpaque =
        name === false ||
        name === "binary" ||
        (typeof name === "string" && config.get(`merge.${name}.driver`) !== undefined);
      return {
        driver: isOpaque ? "binary" : name === "union" ? name : undefined,
        markerSize: Number.parseInt(String(attributes.get("conflict-marker-size")), 10) || undefined,
      };
    },
  };
}

/** Merges each head in turn, without renames. Fails with `conflict` unless every step is clean. */
export async function mergeOctopus(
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
