import type { ObjectId } from "@packwire/oid";
import { CommitQueue } from "./commit-queue.ts";
import type { CommitNode, History } from "./history.ts";

interface State {
  readonly commit: CommitNode;
  marked: boolean;
  taken: boolean;
}

/** Chooses among an unmarked commit's parents. */
export type Follow = (commit: CommitNode) => readonly ObjectId[] | Promise<readonly ObjectId[]>;

/**
 * A walk from the newest commit down, in which some are marked: a mark passes to every ancestor. The marked ones
 * are walked too, but only for as long as an unmarked one is waiting.
 */
export class CommitWalk {
  readonly #history: History;
  readonly #queue = new CommitQueue();
  readonly #states = new Map<ObjectId, State>();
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

  /** Takes the newest commit, marked or not, and adds its parents. It gives a promise only if it has to wait. */
  next(follow?: Follow): CommitNode | undefined | Promise<CommitNode> {
    const commit = this.#queue.pop();
    if (!commit) return undefined;
    const state = this.#states.get(commit.id)!;
    state.taken = true;
    if (!state.marked) this.#unmarkedWaiting--;
    const parents = follow && !state.marked ? follow(commit) : commit.parents;
    return parents instanceof Promise
      ? parents.then((ids) => this.#addParents(state, ids))
      : this.#addParents(state, parents);
  }

  #addParents(child: State, ids: readonly ObjectId[]): CommitNode | Promise<CommitNode> {
    for (let index = 0; index < ids.length; index++) {
      const parent = this.#history.peek(ids[index]!);
      if (!parent) return this.#waitForParents(child, ids.slice(index));
      this.#addParent(child, parent);
    }
    return child.commit;
  }

  async #waitForParents(child: State, ids: readonly ObjectId[]): Promise<CommitNode> {
    for (const id of ids) {
      const parent = await (child.marked || this.#onMissing ? this.#history.find(id) : this.#history.get(id));
      if (parent) this.#addParent(child, parent);
      else if (!child.marked) this.#onMissing?.(id);
    }
    return child.commit;
  }

  #addParent(child: State, parent: CommitNode): void {
    if (child.marked) this.mark(parent);
    else this.add(parent);
  }
}
