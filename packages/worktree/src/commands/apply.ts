import {
  type PatchFailure,
  type PatchingOptions,
  type PatchPlan,
  pathOf,
  planSeries,
} from "@packwire/diff/internal";
import type { DircacheEntry } from "@packwire/dircache";
import { writeBlob } from "@packwire/graph";
import { FileMode } from "@packwire/object";
import type { DirectoryStore } from "@packwire/store";
import type { FilePatch, TextMergeOptions } from "@packwire/text-diff";
import { checkPath } from "../checkout/plan.ts";
import { rerere } from "../merge/rerere.ts";
import { mergeSettings } from "../merge/strategies.ts";
import type { WorkTreeOptions } from "../options.ts";
import { swapFiles } from "../patch/file-swap.ts";
import { filesTarget, indexTarget } from "../patch/target.ts";
import { PatchMerger, type Stages } from "../patch/three-way.ts";
import { checkWhitespace, ignoresWhitespace, type WhitespaceOptions } from "../patch/whitespace-check.ts";
import { editIndex, viewIndex } from "../staging/index-file.ts";
import type { Index } from "../staging/index-state.ts";
import type { Workspace } from "../workspace.ts";

export interface ApplyOptions
  extends WorkTreeOptions,
    WhitespaceOptions,
    PatchingOptions,
    Pick<TextMergeOptions, "favor"> {
  /** Patches the index too. Each file has to be as the index has it. */
  index?: boolean;
  /** Patches only the index. */
  cached?: boolean;
  /** Merges each file with what the patch makes of the blob that it names. Without `cached`, it implies `index`. */
  threeWay?: boolean;
  /** Where only files are patched, marks the new ones as to be added. */
  intentToAdd?: boolean;
}

export interface ApplyResult {
  /** If there are any, nothing has been changed. */
  readonly failures: readonly PatchFailure[];
  /** The paths that a three-way merge has left unmerged. */
  readonly unmerged: readonly string[];
}

/** Stores the blobs, and gives each path's entry or its stages. */
async function entriesFor(
  { objects }: DirectoryStore,
  { written }: PatchPlan,
  conflicts: ReadonlyMap<string, Stages> | undefined,
): Promise<DircacheEntry[][]> {
  const entries: DircacheEntry[][] = [];
  for (const [path, { mode, id, content }] of written) {
    const stages: DircacheEntry[] = [];
    for (const stage of [1, 2, 3] as const) {
      const side = conflicts?.get(path)?.[stage - 1];
      if (side) stages.push({ path, mode, id: await writeBlob(objects, side), stage });
    }
    entries.push(
      stages.length > 0 ? stages : [{ path, mode, id: id ?? (await writeBlob(objects, content)) }],
    );
  }
  return entries;
}

async function markAsToBeAdded(
  workspace: Workspace,
  index: Index,
  files: readonly FilePatch[],
  plan: PatchPlan,
): Promise<void> {
  for (const path of files.filter(({ oldPath }) => oldPath === undefined).map(pathOf)) {
    const mode = plan.written.get(path)?.mode;
    if (mode && mode !== FileMode.gitlink && index.stagesOf(path).length === 0)
      index.set({ path, mode, id: await writeBlob(workspace.store.objects, ""), intentToAdd: true });
  }
}

/** As `git apply`, for patches that `parsePatch` has read. Each builds on the one before, and all are applied or none. */
export function apply(
  store: DirectoryStore,
  patches: readonly (readonly FilePatch[])[],
  given: ApplyOptions = {},
): Promise<ApplyResult> {
  const { cached = false, threeWay, intentToAdd, dryRun } = given;
  const usesIndex = cached || threeWay || given.index;
  return ((usesIndex || intentToAdd) && !dryRun ? editIndex : viewIndex)(
    store,
    given,
    async (workspace, index) => {
      const options = {
        ...given,
        ignoreWhitespace: given.ignoreWhitespace ?? ignoresWhitespace(workspace.config),
      };
      const files = patches.flat();
      for (const { oldPath, newPath } of files) {
        if (oldPath !== undefined) checkPath(oldPath, FileMode.file, undefined);
        if (newPath !== undefined)
          checkPath(newPath, FileMode.file, cached ? workspace.indexNames : workspace.fileNames);
      }
      await checkWhitespace(workspace, index, files, options);

      const target = usesIndex
        ? indexTarget(workspace, index, cached, files, options)
        : filesTarget(workspace, index, files, options);
      const merger = threeWay
        ? new PatchMerger(store.objects, await mergeSettings(workspace, index), options)
        : undefined;
      const plan = await planSeries(
        store.objects,
        { ...target, merge: merger?.merge.bind(merger) },
        patches,
        options,
      );
      const { failures } = plan;
      if (failures.length > 0) return { failures, unmerged: [] };
      const unmerged = [...(merger?.conflicts.keys() ?? [])].filter((path) => plan.written.has(path));
      if (dryRun) return { failures, unmerged };

      const entries = usesIndex ? await entriesFor(store, plan, merger?.conflicts) : [];
      if (!cached) await swapFiles(workspace, (await workspace.content(index)).converter, plan);
      index.filesUpdated = !cached;
      for (const path of usesIndex ? plan.removed : []) index.delete(path);
      for (const stages of entries) {
        const entry = stages[0]!;
        if (entry.stage || cached) index.set(...stages);
        else
          index.set({
            ...entry,
            stat: await workspace.lstat(entry.path),
            assumeValid: workspace.ignoresStat,
          });
      }
      for (const message of unmerged.length > 0 && !cached ? await rerere(workspace, index) : [])
        options.onWarning?.(message);
      if (intentToAdd && !usesIndex) await markAsToBeAdded(workspace, index, files, plan);
      return { failures, unmerged };
    },
  );
}
