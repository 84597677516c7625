import { checkpoint, compareText } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, requireHeader, requireObject } from "@packwire/store";
import type { FileVersion } from "@packwire/walk";
import { type Change, sameKind } from "../change.ts";
import { type Fingerprint, fingerprint, sharedBytes } from "./similarity.ts";

/** Where the content of changed files is read. Any store's objects will do. */
export type BlobSource = Pick<ObjectReader, "hash" | "read" | "readHeader" | "prefetch">;

export interface RenameOptions {
  /** The least similarity, in percent. Default: 50. */
  threshold?: number;
  /** With more pairs than the square of this, only equal files and those of one name are paired. 0 is no limit. Default: 1,000. */
  limit?: number;
  /** Whether an added file may also be a copy of one that changed, or that another was renamed from. */
  copies?: boolean;
  /** Says which deleted paths are worth pairing with a file that is not the very same. Default: all. */
  isWanted?: (path: string) => boolean;
  signal?: AbortSignal;
}

/** Scores are whole numbers up to this, which decides how near ties fall. */
const FULL_SCORE = 60_000;
const CANDIDATES_EACH = 4;

const nameOf = ({ path }: Change): string => path.slice(path.lastIndexOf("/") + 1);
const isFile = ({ mode }: FileVersion): boolean => sameKind(mode, FileMode.file);

function groupBy<Key>(changes: Iterable<Change>, keyOf: (change: Change) => Key): Map<Key, Change[]> {
  const groups = new Map<Key, Change[]>();
  for (const change of changes)
    if (!groups.get(keyOf(change))?.push(change)) groups.set(keyOf(change), [change]);
  return groups;
}

/** Scores pairs, reading each file at most once, and none whose size rules it out. It gives a promise only if it has to read. */
function createScorer(
  objects: BlobSource,
): (from: FileVersion, to: FileVersion, least: number) => number | Promise<number> {
  const sizes = new Map<ObjectId, number>();
  const prints = new Map<ObjectId, Fingerprint>();
  const measure = async (id: ObjectId): Promise<unknown> =>
    sizes.set(id, (await requireHeader(objects, id)).size);
  const read = async (id: ObjectId): Promise<unknown> =>
    prints.set(id, fingerprint((await requireObject(objects, id)).content));
  return function score(from, to, least): number | Promise<number> {
    if (!isFile(from) || !isFile(to)) return 0;
    const a = sizes.get(from.id);
    const b = sizes.get(to.id);
    if (a === undefined || b === undefined)
      return measure((a === undefined ? from : to).id).then(() => score(from, to, least));
    const larger = Math.max(a, b);
    if (b === 0 || Math.min(a, b) * FULL_SCORE < larger * least) return 0;
    const old = prints.get(from.id);
    const current = prints.get(to.id);
    if (!old || !current) return read((old ? to : from).id).then(() => score(from, to, least));
    return Math.floor((sharedBytes(old, current) * FULL_SCORE) / larger);
  };
}

/**
 * Joins deletions and additions into renames, each in the place of its addition. Equal files are paired first, then
 * very similar ones that alone have their name, then the rest from the most similar down.
 */
export function detectRenames(
  objects: BlobSource,
  changes: readonly Change[],
  options: RenameOptions = {},
): Promise<Change[]> {
  return pairChanges(objects, changes, new Set(), options);
}

/** `detectRenames` where any of `oldFiles`, which are all that the first side has, may be the origin of a copy. */
export async function detectAllCopies(
  objects: BlobSource,
  changes: readonly Change[],
  oldFiles: AsyncIterable<FileVersion & { path: string }>,
  options: RenameOptions,
): Promise<Change[]> {
  if (!changes.some(({ status }) => status === "A")) return [...changes];
  const changed = new Set(changes.map(({ path }) => path));
  const unchanged = new Set<Change>();
  for await (const { path, mode, id } of oldFiles)
    if (!changed.has(path)) unchanged.add({ path, status: "M", before: { mode, id } });
  const all = [...changes, ...unchanged].sort((a, b) => compareText(a.path, b.path));
  const paired = await pairChanges(objects, all, unchanged, { ...options, copies: true });
  return paired.filter((change) => !unchanged.has(change));
}

/** `unchanged` are among the changes only to be copied from, and are the first to be given up if there are too many. */
async function pairChanges(
  objects: BlobSource,
  changes: readonly Change[],
  unchanged: ReadonlySet<Change>,
  options: RenameOptions,
): Promise<Change[]> {
  const { threshold = 50, limit = 1000, copies, isWanted = () => true, signal } = options;
  const least = Math.floor((threshold * FULL_SCORE) / 100);
  const origins = changes.filter(
    ({ status }) => status === "D" || (copies && (status === "M" || status === "T")),
  );
  /** The deletions that are not yet paired. */
  const sources = new Set(origins.filter(({ status }) => status === "D"));
  const targets = new Set(changes.filter(({ status }) => status === "A"));
  const renames = new Map<Change, Change>();
  function pair(source: Change, target: Change, score: number): void {
    sources.delete(source);
    targets.delete(target);
    renames.set(target, {
      ...target,
      status: "R",
      from: source.path,
      before: source.before,
      similarity: Math.floor((score * 100) / FULL_SCORE),
    });
  }
  const isUsable = (source: Change): boolean => copies || sources.has(source);

  const byId = groupBy(origins, ({ before }) => before!.id);
  for (const target of targets) {
    const equal = (byId.get(target.after!.id) ?? [])
      .filter((source) => isUsable(source) && sameKind(source.before!.mode, target.after!.mode))
      .slice(0, 100);
    const merit = (source: Change): number =>
      Number(sources.has(source)) + Number(nameOf(source) === nameOf(target));
    const [source] = equal.sort((a, b) => merit(b) - merit(a));
    if (source) pair(source, target, FULL_SCORE);
  }

  if (least < FULL_SCORE && origins.some(isUsable) && targets.size > 0) {
    await objects.prefetch?.(
      [...origins.filter(isUsable), ...targets]
        .map(({ before, after }) => (before ?? after)!)
        .filter(isFile)
        .map(({ id }) => id),
    );
    const scoreOf = createScorer(objects);
    const namesakes = groupBy(targets, nameOf);
    const leastByName = Math.floor((least + FULL_SCORE) / 2);
    for (const [name, [source, rival]] of groupBy(copies ? [] : sources, nameOf)) {
      const [target, other] = namesakes.get(name) ?? [];
      const score =
        target && !rival && !other && isWanted(source!.path)
          ? await scoreOf(source!.before!, target.after!, leastByName)
          : 0;
      if (score >= leastByName) pair(source!, target!, score);
    }

    const isTooMany = ({ length }: readonly Change[]): boolean =>
      limit > 0 && length * targets.size > limit ** 2;
    const usable = origins.filter((source) => isUsable(source) && isWanted(source.path));
    const wanted = isTooMany(usable) ? usable.filter((source) => !unchanged.has(source)) : usable;
    const names = wanted.map(nameOf);
    type Candidate = { source: Change; target: Change; score: number; named: number };
    const byMerit = (a: Candidate, b: Candidate): number => b.score - a.score || b.named - a.named;
    const candidates: Candidate[] = [];
    for (const target of isTooMany(wanted) ? [] : targets) {
      const best: Candidate[] = [];
      const name = nameOf(target);
      for (const [index, source] of wanted.entries()) {
        const score = scoreOf(source.before!, target.after!, least);
        const candidate = {
          source,
          target,
          score: typeof score === "number" ? score : await score,
          named: Number(names[index] === name),
        };
        // A better one takes the very place of the worst, since the order of the places settles ties.
        const worst =
          best.length < CANDIDATES_EACH
            ? best.length
            : best.reduce((found, other, index) => (byMerit(other, best[found]!) > 0 ? index : found), 0);
        if (!best[worst] || byMerit(best[worst], candidate) > 0) best[worst] = candidate;
      }
      candidates.push(...best.filter(({ score }) => score >= least));
      await checkpoint(signal);
    }
    for (const { source, target, score } of candidates.sort(byMerit))
      if (sources.has(source) && targets.has(target)) pair(source, target, score);
    for (const { source, target, score } of copies ? candidates : [])
      if (targets.has(target)) pair(source, target, score);
  }
  const joined = changes.flatMap((change) =>
    change.status === "D" && !sources.has(change) ? [] : (renames.get(change) ?? change),
  );
  return copies ? markCopies(joined) : joined;
}

/** Of the files that came from one path, only the last is a rename, and only if the path has gone. */
function markCopies(changes: readonly Change[]): Change[] {
  const heirs = new Map(changes.map((change) => [change.from, change]));
  const kept = new Set(changes.map(({ path }) => path));
  return changes.map((change) =>
    change.from !== undefined && (kept.has(change.from) || heirs.get(change.from) !== change)
      ? { ...change, status: "C" }
      : change,
  );
}
