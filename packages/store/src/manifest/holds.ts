// A writer tells no other server that it is at work, since that would cost each push two more requests. So a prune can
// overtake it. It then goes on reading the packs that it has seen, which outlast it, and lists them again as it commits.

import type { StoredPack } from "../engine/pack-storage.ts";

interface Hold {
  /** The manifest's count, as of which `seen` is known to be covered. */
  prunes: number;
  /** Lists, so that noting one costs the same however long it is. */
  readonly seen: Set<readonly StoredPack[]>;
  readonly until: number;
}

/** The writers at work on one repository, in this process. */
export class Holds {
  readonly #holds = new Set<Hold>();

  get isEmpty(): boolean {
    return this.#holds.size === 0;
  }

  /** Whether a writer has stalled for so long that what it relies on may be gone for good. */
  get hasLapsed(): boolean {
    return [...this.#holds].some(({ until }) => Date.now() >= until);
  }

  /** Whether a prune has overtaken such a writer. */
  isBroken(prunes: number | undefined): boolean {
    return [...this.#holds].some((hold) => Date.now() >= hold.until && hold.prunes < (prunes ?? 0));
  }

  /** Returns what ends it. After `until`, what it has seen may have been swept away, and is never listed again. */
  add(until: number): () => void {
    const hold = { prunes: Infinity, seen: new Set<readonly StoredPack[]>(), until };
    this.#holds.add(hold);
    return () => void this.#holds.delete(hold);
  }

  /** Notes what a manifest lists. Gives the packs that a prune has taken from writers, and what to call once they are back. */
  review(
    prunes: number | undefined,
    ...lists: (readonly StoredPack[])[]
  ): { packs: StoredPack[]; settle(): void } {
    const now = prunes ?? 0;
    const holds = [...this.#holds].filter(({ until }) => Date.now() < until);
    const overtaken = holds.filter((hold) => hold.prunes < now);
    const earlier = [...new Set(overtaken.flatMap(({ seen }) => [...seen]))].flat();
    const packs = [...new Map(earlier.map((pack) => [pack.name, pack])).values()];
    // Writers share one view, so each may come to rely on what another was left with.
    const since = Math.min(now, ...overtaken.map((hold) => hold.prunes));
    for (const hold of holds) {
      hold.prunes = Math.min(hold.prunes, since);
      for (const list of [...lists, packs]) if (list.length > 0) hold.seen.add(list);
    }
    return {
      packs,
      settle() {
        for (const hold of holds) hold.prunes = now;
      },
    };
  }
}
