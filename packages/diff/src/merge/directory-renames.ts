import type { Change } from "../change.ts";
import { directoriesOf, type MergeState, otherSide, parentOf, SIDES, type Side } from "./state.ts";

type Changes = Record<Side, Change[]>;

/** The directories that one side removed and the other put a new file in. Only where those went matters. */
export async function findVacated(state: MergeState, side: Side, changes: Changes): Promise<Set<string>> {
  const vacated = new Set<string>();
  const added = changes[otherSide(side)].filter(({ status }) => status === "A");
  for (const directory of new Set(added.map(({ path }) => parentOf(path)))) {
    if (
      directory &&
      (await state.isDirectory("base", directory)) &&
      !(await state.isDirectory(side, directory))
    )
      vacated.add(directory);
  }
  return vacated;
}

/** A directory went wherever most of its files did. */
function electMoves(
  state: MergeState,
  renames: readonly Change[],
  vacated: ReadonlySet<string>,
): Map<string, string> {
  const votes = new Map<string, Map<string, number>>();
  for (const { from, path } of vacated.size > 0 ? renames : []) {
    const [source, target] = [from?.split("/").slice(0, -1) ?? [], path.split("/").slice(0, -1)];
    // That a/b/f became c/b/f says that a/b became c/b, and also that a became c.
    for (let isOwn = true; source.length > 0; isOwn = false) {
      const [old, now] = [source.join("/"), target.join("/")];
      if (vacated.has(old) || (isOwn && directoriesOf(old).some((outer) => vacated.has(outer)))) {
        const tally = votes.get(old) ?? new Map<string, number>();
        votes.set(old, tally.set(now, (tally.get(now) ?? 0) + 1));
      }
      if (source.pop() !== target.pop()) break;
    }
  }
  const moves = new Map<string, string>();
  for (const [directory, tally] of votes) {
    const [first, second] = [...tally].sort((a, b) => b[1] - a[1]);
    if (first![1] !== second?.[1]) moves.set(directory, first![0]);
    else
      state.conflict(
        "directory rename split",
        [directory],
        `Unclear where to rename ${directory} to; it was renamed to multiple other directories, with no destination getting a majority of the files.`,
      );
  }
  return moves;
}

/** Where each new path would go, if it lies in a directory that has moved from `old` to `now`. */
function planMoves(
  changes: readonly Change[],
  moves: ReadonlyMap<string, string>,
): { change: Change; old: string; now: string; target: string }[] {
  if (moves.size === 0) return [];
  return changes.flatMap((change) => {
    const old =
      /[AR]/.test(change.status) && directoriesOf(change.path).find((directory) => moves.has(directory));
    if (!old) return [];
    const now = moves.get(old)!;
    return { change, old, now, target: now + change.path.slice(old.length + (now ? 0 : 1)) };
  });
}

/** Moves each side's new paths out of the directories that the other side renamed, in the slots and in `changes`. */
export async function followDirectoryRenames(
  state: MergeState,
  changes: Changes,
  vacated: Record<Side, Set<string>>,
): Promise<void> {
  const { slots, labels } = state;
  const moves = {
    ours: electMoves(state, changes.ours, vacated.ours),
    theirs: electMoves(state, changes.theirs, vacated.theirs),
  };
  const plans = {
    ours: planMoves(changes.ours, moves.theirs),
    theirs: planMoves(changes.theirs, moves.ours),
  };
  for (const side of SIDES) {
    const other = otherSide(side);
    const expected = new Set(plans[other].map(({ target }) => target));
    const arrivals = new Map<string, Change[]>();
    for (const { change, old, now, target } of plans[side]) {
      // A file stays where the other side's is moving to.
      if (expected.has(change.path)) continue;
      // Following into a directory that this side moved away would only move the file once more.
      if (moves[side].has(now))
        state.tell(
          "not moved",
          [old, change.path, now],
          `WARNING: Avoiding applying ${old} -> ${now} rename to ${change.path}, because ${now} itself was renamed.`,
        );
      else arrivals.set(target, [...(arrivals.get(target) ?? []), change]);
    }

    for (const [target, all] of arrivals) {
      const change = all[0]!;
      const { path } = change;
      const sources = all.map((arrival) => arrival.path).join(", ");
      const existing = slots.get(target);
      const wasAnother = existing?.base !== undefined && change.from !== target;
      const isTaken =
        wasAnother || existing?.[side] !== undefined || (await state.find(side, target)) !== undefined;
      if (isTaken || all.length > 1) {
        state.conflict(
          isTaken ? "path in the way" : "paths collide",
          [target, ...all.map((arrival) => arrival.path)],
          isTaken
            ? `Existing file/dir at ${target} in the way of implicit directory rename(s) putting the following path(s) there: ${sources}.`
            : `Cannot map more than one path to ${target}; implicit directory renames tried to put these paths there: ${sources}`,
        );
        continue;
      }
      const slot = existing ?? { origins: {} };
      slots.set(target, {
        ...slot,
        [side]: change.after,
        origins: { ...slot.origins, [side]: path },
        disputed: state.options.directoryRenames !== true,
      });
      slots.set(path, { ...slots.get(path)!, [side]: undefined });
      changes[side][changes[side].indexOf(change)] = { ...change, path: target };
      const what = `${change.from ? `${change.from} renamed to ${path}` : `${path} added`} in ${labels[side]}${change.from ? "," : ""} inside a directory that was renamed in ${labels[other]}`;
      if (state.options.directoryRenames === true)
        state.tell("moved", [target, path], `Path updated: ${what}; moving it to ${target}.`);
      else
        state.conflict(
          "file location",
          [target, path],
          `${what}, suggesting it should perhaps be moved to ${target}.`,
        );
    }
  }
}
