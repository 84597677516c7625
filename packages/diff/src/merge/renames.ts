import { compareText } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import { hashObject } from "@packwire/oid";
import { sameVersion } from "@packwire/walk/internal";
import { type Change, sameKind } from "../change.ts";
import { detectRenames } from "../renames/detect.ts";
import type { SideChanges } from "./changes.ts";
import { mergeVersions } from "./content.ts";
import { findVacated, followDirectoryRenames } from "./directory-renames.ts";
import { directoriesOf, type MergeState, otherSide, SIDES, type Side, type Slot } from "./state.ts";

/** Finds each side's renames, and brings a renamed file's three versions together in the slot of its new path. */
export async function followRenames(state: MergeState, found: SideChanges): Promise<void> {
  const changes = found.files;
  const { objects, slots, options } = state;
  const { renames, signal } = options;
  const followsDirectories = options.directoryRenames !== false && state.depth === 0;
  const vacated = { ours: new Set<string>(), theirs: new Set<string>() };
  for (const side of followsDirectories ? SIDES : []) vacated[side] = await findVacated(state, side, changes);
  // A directory's move can take a file anywhere.
  for (const side of vacated.ours.size + vacated.theirs.size > 0 ? SIDES : []) await found.open(side);

  const empty = hashObject("blob", new Uint8Array(0), objects.hash);
  for (const side of SIDES) {
    // Where a file went matters only if the other side touched it, or added to its directory.
    const isWanted = (path: string): boolean => {
      const slot = slots.get(path)!;
      return (
        !sameVersion(slot.base, slot[otherSide(side)]) ||
        (vacated[side].size > 0 && directoriesOf(path).some((directory) => vacated[side].has(directory)))
      );
    };
    if (!changes[side].some(({ status, path }) => status === "D" && isWanted(path))) continue;
    state.searched.add(side);
    await found.open(side);
    const isEmpty = ({ before, after }: Change): boolean => (before ?? after)!.id === empty;
    const settings = { limit: 7000, ...(renames !== true && renames), isWanted, signal };
    changes[side] = [
      ...changes[side].filter(isEmpty),
      ...(await detectRenames(
        objects,
        changes[side].filter((change) => !isEmpty(change)),
        settings,
      )),
    ];
  }
  if (followsDirectories) await followDirectoryRenames(state, changes, vacated);

  const targets = new Map<string, Partial<Record<Side, string>>>();
  // A directory's move can take a renamed file back to where it was.
  for (const side of SIDES)
    for (const { from, path } of changes[side])
      if (from && from !== path) targets.set(from, { ...targets.get(from), [side]: path });
  for (const [from, { ours, theirs }] of [...targets].sort(([a], [b]) => compareText(a, b))) {
    if (ours && theirs) await joinTwoRenames(state, from, ours, theirs);
    else await joinRename(state, from, (ours ?? theirs)!, ours ? "ours" : "theirs");
  }
}

async function joinTwoRenames(
  state: MergeState,
  from: string,
  ourPath: string,
  theirPath: string,
): Promise<void> {
  const { slots, labels } = state;
  const [old, ours, theirs] = [slots.get(from)!, slots.get(ourPath)!, slots.get(theirPath)!];
  if (ours === theirs) {
    ours.base = old.base;
    slots.set(from, { origins: {} });
    return;
  }
  const origins = { base: from, ours: ourPath, theirs: theirPath };
  const { version, clean } = await mergeVersions(
    state,
    from,
    { base: old.base, ours: ours.ours, theirs: theirs.theirs, origins },
    true,
  );
  // What cannot be merged by line keeps its own content at each path.
  if (clean || !sameVersion(version, ours.ours)) theirs.theirs = version;
  ours.ours = version;
  old.disputed = ours.disputed = theirs.disputed = true;
  state.conflict(
    "rename/rename",
    [from, ourPath, theirPath],
    `${from} renamed to ${ourPath} in ${labels.ours} and to ${theirPath} in ${labels.theirs}.`,
  );
}

async function joinRename(state: MergeState, from: string, to: string, side: Side): Promise<void> {
  const { slots, labels } = state;
  const other = otherSide(side);
  const [old, slot] = [slots.get(from)!, slots.get(to)!];
  const kept = old[other];
  if (kept && sameKind(kept.mode, FileMode.file) !== sameKind(slot[side]!.mode, FileMode.file)) {
    // What the other side has at the old path is another thing altogether, and stays there.
    slots.set(to, { ...slot, base: old.base, origins: { ...slot.origins, base: from } });
    old.base = undefined;
    return;
  }
  if (!kept) {
    slot.disputed = true;
    state.conflict(
      "rename/delete",
      [to, from],
      `${from} renamed to ${to} in ${labels[side]}, but deleted in ${labels[other]}.`,
    );
  }
  const joined: Slot = {
    ...slot,
    base: old.base,
    [other]: kept,
    origins: { ...slot.origins, base: from, [other]: from },
  };
  if (!slot[other]) slots.set(to, joined);
  else if (kept) {
    // The other side has a file of its own at the new path, which the merged one then meets as a second addition.
    const { version, clean } = await mergeVersions(
      state,
      from,
      { ...joined, origins: { ...joined.origins, [side]: to } },
      true,
    );
    // If the two were alike, git sees no second file, and takes what ours then has.
    const wereAlike = sameVersion(slot.ours, slot.theirs);
    slot[side] = version;
    if (clean && wereAlike) slot.theirs = slot.ours;
    if (!clean)
      state.conflict(
        "rename involved in collision",
        [to, from],
        `rename of ${from} -> ${to} has content conflicts AND collides with another path; this may result in nested conflict markers.`,
      );
  }
  slots.set(from, { origins: {} });
}
