import { writeBlob } from "@packwire/graph";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { isBinary, type MergeLabels, mergeText } from "@packwire/text-diff";
import { type FileVersion, readBlob } from "@packwire/walk";
import { sameKind } from "../change.ts";
import { type MergeState, type Slot, STAGES } from "./state.ts";

/** Merges the mode and the content of two versions of one kind. `nested` lengthens markers that may end up inside others. */
export async function mergeVersions(
  state: MergeState,
  path: string,
  slot: Slot,
  nested = false,
): Promise<{ version: FileVersion | undefined; clean: boolean }> {
  const { objects, options, depth } = state;
  const { base, origins } = slot;
  const [ours, theirs] = [slot.ours!, slot.theirs!];
  const mode = ours.mode === base?.mode ? theirs.mode : ours.mode;
  const modesAgree = ours.mode === theirs.mode || ours.mode === base?.mode || theirs.mode === base?.mode;
  const settled = (id: ObjectId, clean = true): { version: FileVersion; clean: boolean } => ({
    version: { mode, id },
    clean: clean && modesAgree,
  });
  if (ours.id === theirs.id || ours.id === base?.id) return settled(theirs.id);
  if (theirs.id === base?.id) return settled(ours.id);

  const favor = depth > 0 ? undefined : options.favor;
  if (!sameKind(mode, FileMode.file)) {
    if (mode === FileMode.gitlink)
      state.tell("no submodule", [path], `Failed to merge submodule ${path} (not checked out)`);
    if (depth > 0) return { version: base, clean: false };
    return favor && mode === FileMode.symlink ? settled(slot[favor]!.id) : settled(ours.id, false);
  }

  const ancestor = base && sameKind(base.mode, mode) ? await readBlob(objects, base.id) : new Uint8Array(0);
  const {
    driver,
    markerSize = 7,
    normalize = (content: Uint8Array) => content,
  } = (await options.driverFor?.(path)) ?? {};
  const contents = [
    normalize(ancestor),
    normalize(await readBlob(objects, ours.id)),
    normalize(await readBlob(objects, theirs.id)),
  ] as const;
  const moved = new Set(STAGES.map((stage) => origins[stage] ?? path)).size > 1;
  const labels: MergeLabels = {};
  for (const stage of STAGES)
    labels[stage] = state.labels[stage] + (moved ? `:${origins[stage] ?? path}` : "");
  const isOpaque = driver === "binary" || contents.some(isBinary);
  if (isOpaque && !favor)
    state.tell(
      "binary",
      [path],
      `warning: Cannot merge binary files: ${path} (${labels.ours} vs. ${labels.theirs})`,
    );
  state.tell("merged", [path], `Auto-merging ${path}`);
  if (isOpaque) {
    if (depth > 0) return settled(await writeBlob(objects, ancestor));
    return favor ? settled(slot[favor]!.id) : settled(ours.id, false);
  }
  const { content, conflicts } = mergeText(...contents, {
    ...options,
    favor: driver ?? favor,
    labels,
    markerSize: markerSize + 2 * depth + Number(nested),
  });
  return settled(await writeBlob(objects, content), conflicts === 0);
}
