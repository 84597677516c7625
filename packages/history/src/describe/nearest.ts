import { checkpoint, isCheckpointDue } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { Ref } from "@packwire/store";
import type { CommitNode, History } from "@packwire/walk";
import { CommitQueue } from "@packwire/walk/internal";
import { commitCounter } from "../search.ts";

export interface NearestOptions {
  /** How many of the newest names to choose among. With 0, only a commit's own will do. Default: 10. At most 28 are used. */
  readonly candidates?: number;
  /** Looks for names only along first parents. */
  readonly firstParent?: boolean;
  /** How many commits may be looked at. Default: 10 million. */
  readonly maxCommits?: number;
  readonly signal?: AbortSignal;
}

interface Candidate {
  readonly ref: Ref;
  readonly bit: number;
  /** How many of the commits so far it does not reach. */
  distance: number;
}

const MOST_CANDIDATES = 28;

/** A walk from the newest commit down, in which each has a bit for every candidate that reaches it. */
class Reach {
  readonly #history: History;
  readonly #queue = new CommitQueue();
  readonly #bits = new Map<ObjectId, number>();
  readonly #waiting = new Set<ObjectId>();

  constructor(history: History, tip: CommitNode) {
    this.#history = history;
    this.#add(tip, 0);
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  peek(): CommitNode | undefined {
    return this.#queue.peek();
  }

  /** Takes the newest commit out of the queue, and gives its bits. */
  take(): number {
    const { id } = this.#queue.pop()!;
    this.#waiting.delete(id);
    return this.#bits.get(id)!;
  }

  /** Puts the newest commit behind those that are as new. */
  defer(): void {
    this.#queue.push(this.#queue.pop()!);
  }

  async pass(parents: readonly ObjectId[], bits: number): Promise<void> {
    for (const id of parents) this.#add(this.#history.peek(id) ?? (await this.#history.get(id)), bits);
  }

  allHave(bit: number): boolean {
    for (const id of this.#waiting) if (!(this.#bits.get(id)! & bit)) return false;
    return true;
  }

  #add(commit: CommitNode, bits: number): void {
    const known = this.#bits.get(commit.id);
    this.#bits.set(commit.id, (known ?? 0) | bits);
    if (known !== undefined) return;
    this.#waiting.add(commit.id);
    this.#queue.push(commit);
  }
}

/** Of the first few names below a commit, the one that leaves the fewest commits out, and how many those are. */
export async function findNearest(
  history: History,
  tip: CommitNode,
  names: ReadonlyMap<ObjectId, Ref>,
  isUsable: (ref: Ref) => boolean,
  { candidates = 10, firstParent, maxCommits, signal }: NearestOptions,
): Promise<{ ref: Ref; distance: number } | undefined> {
  const countCommit = commitCounter(`the search from ${tip.id}`, maxCommits);
  const most = Math.min(candidates, MOST_CANDIDATES, names.size);
  const reach = new Reach(history, tip);
  const found: Candidate[] = [];
  const nearest = (): Candidate[] => {
    const least = Math.min(...found.map(({ distance }) => distance));
    return found.filter(({ distance }) => distance === least);
  };

  for (let commit = reach.peek(), seen = 0; commit && found.length < most; commit = reach.peek(), seen++) {
    countCommit();
    let bits = reach.take();
    const ref = names.get(commit.id);
    if (ref && isUsable(ref)) {
      bits |= 1 << found.length;
      found.push({ ref, bit: 1 << found.length, distance: seen });
    }
    for (const candidate of found) if (!(bits & candidate.bit)) candidate.distance++;
    // All that is left lies below the nearest, so none can be nearer.
    if (
      reach.waiting === 0 &&
      found.some(({ ref }) => ref.peeled) &&
      nearest().every(({ bit }) => bits & bit)
    )
      break;
    await reach.pass(firstParent ? commit.parents.slice(0, 1) : commit.parents, bits);
    if (isCheckpointDue(signal)) await checkpoint(signal);
  }

  const [best] = nearest();
  if (!best) return undefined;
  if (reach.waiting > 0) reach.defer();
  for (let commit = reach.peek(); commit && !reach.allHave(best.bit); commit = reach.peek()) {
    countCommit();
    const bits = reach.take();
    if (!(bits & best.bit)) best.distance++;
    await reach.pass(commit.parents, bits);
    if (isCheckpointDue(signal)) await checkpoint(signal);
  }
  return best;
}
