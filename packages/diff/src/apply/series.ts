import { FileMode } from "@packwire/object";
import type { FilePatch } from "@packwire/text-diff";
import type { BlobSource } from "../renames/detect.ts";
import { type PatchPlan, planPatch } from "./plan.ts";
import { type PatchingOptions, type PatchTarget, patchFailure } from "./target.ts";

/** A target as it would be after a plan. */
function afterPlan(target: PatchTarget, { removed, written }: PatchPlan): PatchTarget {
  const writtenUnder = (directory: string): string[] =>
    [...written.keys()].filter((path) => path.startsWith(`${directory}/`));
  return {
    ...target,
    async modeAt(path) {
      const mode = written.get(path)?.mode ?? (removed.has(path) ? undefined : await target.modeAt(path));
      return mode ?? (writtenUnder(path).length > 0 ? FileMode.tree : undefined);
    },
    async *filesUnder(directory, trackedOnly) {
      yield* writtenUnder(directory);
      for await (const path of target.filesUnder(directory, trackedOnly)) if (!removed.has(path)) yield path;
    },
    async read(path, patch) {
      if (written.has(path)) return written.get(path)!;
      return writtenUnder(path).length > 0
        ? patchFailure(path, "type", "is a directory")
        : target.read(path, patch);
    },
  };
}

/** One plan for several patches, each of which is applied to what the one before leaves. It stops at the first that fails. */
export async function planSeries(
  objects: BlobSource,
  target: PatchTarget,
  series: readonly (readonly FilePatch[])[],
  options: PatchingOptions,
): Promise<PatchPlan> {
  let whole: PatchPlan = { removed: new Set(), written: new Map(), failures: [] };
  for (const patch of series) {
    const next = await planPatch(objects, afterPlan(target, whole), patch, options);
    if (next.failures.length > 0) return next;
    const kept = [...whole.written].filter(([path]) => !next.removed.has(path));
    whole = {
      removed: new Set([...whole.removed, ...next.removed]),
      written: new Map([...kept, ...next.written]),
      failures: [],
    };
  }
  return whole;
}
