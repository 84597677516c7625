import { checkpoint, isCheckpointDue, limitExceeded } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { rankCommits } from "./generations.ts";
import type { History } from "./history.ts";

export interface Divergence {
  /** How many commits the tip reaches and the base does not. */
  readonly ahead: number;
  /** How many the base reaches and the tip does not. */
  readonly behind: number;
}

/** A bit for each start of the walk that reaches a commit. The base has the first. */
type Reach = Int32Array;

/** Adds one to the count of each start that differs from the base. */
function tally(reach: Reach, everyone: Reach, ahead: Uint32Array, behind: Uint32Array): void {
  const isInBase = reach[0]! & 1;
  const counts = isInBase ? behind : ahead;
  for (let word = 0; word < reach.length; word++)
    for (let bits = isInBase ? reach[word]! ^ everyone[word]! : reach[word]!; bits !== 0; bits &= bits - 1)
      counts[word * 32 + 31 - Math.clz32(bits & -bits)]!++;
}

/**
 * How each of many commits stands to one, from a single walk. It goes by generation and never by date, so wrong clocks
 * do not matter. With a commit graph it ends where all the histories have met; without one it reads them to their roots.
 */
export async function countDivergences(
  history: History,
  base: ObjectId,
  tips: readonly ObjectId[],
  options: { maxCommits?: number; signal?: AbortSignal } = {},
): Promise<Divergence[]> {
  const { maxCommits = 10_000_000, signal } = options;
  const starts = [...new Set([base, ...tips])];
  const generationOf = await rankCommits(history, starts.length > 1 ? starts : [], { maxCommits, signal });
  const nobody = (): Reach => new Int32Array(Math.ceil(starts.length / 32));
  const everyone = nobody();
  const isCommon = (reach: Reach): boolean => reach.every((bits, word) => bits === everyone[word]);
  const mark = (reach: Reach, bit: number): Reach => {
    reach[bit >> 5]! |= 1 << bit;
    return reach;
  };
  for (const bit of starts.keys()) mark(everyone, bit);

  const waiting = new Map<ObjectId, Reach>();
  const byGeneration = new Map<number, ObjectId[]>();
  /** How many of the waiting commits some start does not reach. */
  let open = 0;
  let top = 0;
  async function enqueue(id: ObjectId, added: Reach): Promise<void> {
    const known = waiting.get(id);
    // A reach is never changed, so a line of commits shares one.
    const reach = known ? known.map((bits, word) => bits | added[word]!) : added;
    waiting.set(id, reach);
    open += Number(!isCommon(reach)) - Number(known !== undefined && !isCommon(known));
    if (known) return;
    const generation = generationOf(history.peek(id) ?? (await history.get(id)));
    if (!byGeneration.get(generation)?.push(id)) byGeneration.set(generation, [id]);
    top = Math.max(top, generation);
  }
  for (const [bit, id] of starts.entries()) await enqueue(id, mark(nobody(), bit));

  const [ahead, behind] = [new Uint32Array(starts.length), new Uint32Array(starts.length)];
  for (let generation = top, count = 0; open > 0 && generation > 0; generation--) {
    for (const id of byGeneration.get(generation) ?? []) {
      if (++count > maxCommits) throw limitExceeded("the history", "maxCommits", maxCommits);
      const reach = waiting.get(id)!;
      waiting.delete(id);
      open -= Number(!isCommon(reach));
      tally(reach, everyone, ahead, behind);
      for (const parent of history.peek(id)!.parents) await enqueue(parent, reach);
    }
    byGeneration.delete(generation);
    if (isCheckpointDue(signal)) await checkpoint(signal);
  }
  const counts = new Map(starts.map((id, bit) => [id, { ahead: ahead[bit]!, behind: behind[bit]! }]));
  return tips.map((id) => counts.get(id)!);
}
