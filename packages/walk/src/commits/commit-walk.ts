import type { ObjectId } from "@packwire/oid";
import { CommitQueue } from "./commit-queue.ts";
import type { CommitNode, History } from "./history.ts";

/**
 * A walk from the newest commit down, in which some are marked: a mark passes to every ancestor. The marked ones
 * are walked too, but only for as long as an unmarked one is waiting.
 */
export class CommitWalk {
  readonly #history: History;
  readonly #queue = new CommitQueue();
  readonly #states = new Map<ObjectId, { readonly commit: CommitNode; marked: boolean; taken: boolean }>();
  readonly #onMissing: ((id: ObjectId) => void) | undefined;
  #unmarkedWaiting = 0;

  /** Without `onMissing`, a missing parent of an unmarked commit is an error. */
  constructor(history: History, onMissing?: (id: ObjectId) => void) {
    this.#history = history;
    this.#onMissing = onMissing;
  }

  /** Whether every commit that is waiting is marked. */
  get settled(): boolean {
    return this.#unmarkedWaiting === 0;
  }

  /** The commit that `next` would give. */
  peek(): CommitNode | undefined {
    return this.#queue.peek();
  }

  add(commit: CommitNode): void {
    if (this.#states.has(commit.id)) return;
    this.#states.set(commit.id, { commit, marked: false, taken: false });
    this.#queue.push(commit);
    this.#unmarkedWaiting++;
  }

  /** Adds a commit if it is new, and marks it and those of its ancestors that have been seen. */
  mark(commit: CommitNode): void {
    this.add(commit);
    const pending = [commit.id];
    for (let id = pending.pop(); id; id = pending.pop()) {
      const state = this.#states.get(id);
      if (!state || state.marked) continue;
      state.marked = true;
      if (state.taken) pending.push(...state.commit.parents);
      else this.#unmarkedWaiting--;
    }
  }

  isMarked(id: ObjectId): boolean {
    return this.#states.get(id)?.marked ?? false;
  }

  /** Takes the newest commit, marked or not, and adds its parents. `follow` chooses among an unmarked one's. */
  async next(follow?: (commit: CommitNode) => Promise<readonly ObjectId[]>): Promise<CommitNode | undefined> {
    const commit = this.#queue.pop();
    if (!commit) return undefined;
    const state = this.#states.get(commit.id)!;
    state.taken = true;
    if (!state.marked) this.#unmarkedWaiting--;
    for (const id of follow && !state.marked ? await follow(commit) : commit.parents) {
      const parent = await (state.marked || this.#onMissing ? this.#history.find(id) : this.#history.get(id));
      if (parent && state.marked) this.mark(parent);
      else if (parent) this.add(parent);
      else if (!state.marked) this.#onMissing?.(id);
    }
    return commit;
  }
}
