import type { CommitNode } from "./history.ts";

/** A heap that gives the newest commit first, and of equally new ones the first that was put in. */
export class CommitQueue {
  readonly #heap: { readonly commit: CommitNode; readonly turn: number }[] = [];
  #turns = 0;

  peek(): CommitNode | undefined {
    return this.#heap[0]?.commit;
  }

  push(commit: CommitNode): void {
    let index = this.#heap.push({ commit, turn: this.#turns++ }) - 1;
    while (index > 0 && this.#raise(index)) index = (index - 1) >> 1;
  }

  pop(): CommitNode | undefined {
    const heap = this.#heap;
    const top = heap[0];
    const last = heap.pop();
    if (last === top) return top?.commit;
    heap[0] = last!;
    for (let child = 1; child < heap.length; child = child * 2 + 1) {
      if (child + 1 < heap.length && this.#precedes(child + 1, child)) child++;
      if (!this.#raise(child)) break;
    }
    return top!.commit;
  }

  #precedes(first: number, second: number): boolean {
    const a = this.#heap[first]!;
    const b = this.#heap[second]!;
    return (b.commit.time - a.commit.time || a.turn - b.turn) < 0;
  }

  /** Swaps an item with its parent, if it should come first. */
  #raise(index: number): boolean {
    const heap = this.#heap;
    const parent = (index - 1) >> 1;
    if (!this.#precedes(index, parent)) return false;
    const item = heap[index]!;
    heap[index] = heap[parent]!;
    heap[parent] = item;
    return true;
  }
}
