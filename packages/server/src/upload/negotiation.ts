import { checkpoint } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { History } from "@packwire/walk";

/** What a client has been found to have, and whether that is enough to send it a small pack. */
export class Negotiation {
  readonly common: Set<ObjectId> = new Set();
  readonly #history: History;
  readonly #signal: AbortSignal;
  /** The common commits and their parents. */
  readonly #theirs = new Set<ObjectId>();
  /** The wants that are not yet known to reach one of those. */
  #unmet: readonly ObjectId[];
  #oldest = Infinity;
  #changed = false;

  constructor(history: History, wants: readonly ObjectId[], signal: AbortSignal) {
    this.#history = history;
    this.#unmet = wants;
    this.#signal = signal;
  }

  /** Whether the object is here too. */
  async offer(id: ObjectId): Promise<boolean> {
    await checkpoint(this.#signal);
    if (this.common.has(id)) return true;
    if (!(await this.#history.objects.has(id))) return false;
    this.common.add(id);
    const commit = await this.#history.peel(id);
    for (const known of commit ? [commit.id, ...commit.parents] : []) this.#theirs.add(known);
    this.#oldest = Math.min(this.#oldest, commit?.time ?? Infinity);
    this.#changed = true;
    return true;
  }

  /** Whether every wanted commit reaches a common one. No walk goes below the oldest of those. */
  async isReady(): Promise<boolean> {
    if (this.#changed) this.#unmet = await this.#findUnmet();
    this.#changed = false;
    return this.common.size > 0 && this.#unmet.length === 0;
  }

  async #findUnmet(): Promise<ObjectId[]> {
    const children = new Map<ObjectId, ObjectId[]>();
    for (const id of this.#unmet) {
      const commit = await this.#history.peel(id);
      if (commit) children.set(commit.id, []);
    }
    const wanted = [...children.keys()];
    const met = new Set<ObjectId>();
    for (const id of children.keys()) {
      if (this.#theirs.has(id)) met.add(id);
      const commit = met.has(id) ? undefined : await this.#history.find(id);
      for (const parent of commit && commit.time >= this.#oldest ? commit.parents : []) {
        children.set(parent, [...(children.get(parent) ?? []), id]);
      }
      await checkpoint(this.#signal);
    }
    for (const id of met) for (const child of children.get(id)!) met.add(child);
    return wanted.filter((id) => !met.has(id));
  }
}
