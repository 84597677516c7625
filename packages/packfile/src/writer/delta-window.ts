import { deflate } from "@packwire/zlib";
import { DeltaBase } from "../delta/create.ts";

export interface SearchSettings {
  readonly window: number;
  readonly depth: number;
  readonly windowMemory: number;
  readonly level: number;
}

export interface Candidate {
  /** Its number in the plan. */
  readonly object: number;
  readonly size: number;
  /** The longest chain of stored deltas that already rests on it. */
  readonly height: number;
  /** The receiver has it, so it is only a base. */
  readonly outside: boolean;
  /** The pack that stores it whole, if that pack's deltas are being kept. Otherwise -1. */
  readonly settledIn: number;
}

/** Objects of one type, in search order, in a form that can be posted. */
export interface SearchBatch {
  /** Whether it has nothing to do with the batch before. */
  readonly fresh: boolean;
  readonly candidates: readonly Candidate[];
  /** End to end. */
  readonly contents: Uint8Array<ArrayBuffer>;
}

export interface FoundDelta {
  readonly object: number;
  readonly base: number;
  readonly size: number;
  readonly deflated: Uint8Array;
}

/** Whoever made a pack has already tried its whole objects against each other. */
export function isWorthTrying(target: Candidate, base: Candidate): boolean {
  return !target.outside && (target.settledIn < 0 || target.settledIn !== base.settledIn);
}

interface Slot {
  readonly candidate: Candidate;
  readonly data: DeltaBase;
  readonly depth: number;
}

/** An object's content and its index together take about this many times its size. */
const FOOTPRINT = 2.5;

/** Tries each object against the few that came before it, and keeps the best delta. */
export class DeltaWindow {
  readonly #settings: SearchSettings;
  /** The most promising first. */
  #slots: Slot[] = [];

  constructor(settings: SearchSettings) {
    this.#settings = settings;
  }

  search({ fresh, candidates, contents }: SearchBatch): FoundDelta[] {
    const { window, depth: limit, windowMemory, level } = this.#settings;
    if (fresh) this.#slots = [];
    const slots = this.#slots;
    const deltas: FoundDelta[] = [];
    let position = 0;
    for (const candidate of candidates) {
      const content = contents.subarray(position, position + candidate.size);
      position += candidate.size;
      const best = this.#bestFor(candidate, content);
      const depth = best ? best.slot.depth + 1 : 0;
      if (depth < limit) slots.unshift({ candidate, data: new DeltaBase(content), depth });
      if (best) {
        const { slot, delta } = best;
        deltas.push({
          object: candidate.object,
          base: slot.candidate.object,
          size: delta.length,
          deflated: deflate(delta, level),
        });
        // A base that served once is likely to serve again, and makes for shorter chains than its delta would.
        slots.unshift(...slots.splice(slots.indexOf(slot), 1));
      }
      let held = slots.reduce((sum, slot) => sum + slot.candidate.size * FOOTPRINT, 0);
      while (slots.length > window || (held > windowMemory && slots.length > 1))
        held -= slots.pop()!.candidate.size * FOOTPRINT;
    }
    return deltas;
  }

  #bestFor(target: Candidate, content: Uint8Array): { slot: Slot; delta: Uint8Array } | undefined {
    const limit = this.#settings.depth - target.height;
    let best: { slot: Slot; delta: Uint8Array } | undefined;
    for (const slot of this.#slots) {
      const { candidate: base, data, depth } = slot;
      if (depth >= limit || !isWorthTrying(target, base) || target.size * 32 < base.size) continue;
      // Depth is a budget too: a delta has to be the smaller, the less of it that it leaves.
      const toBeat = best ? best.delta.length / (limit - best.slot.depth) : (target.size * 0.6 - 20) / limit;
      const maxLength = Math.floor(toBeat * (limit - depth)) - (best && best.slot.depth <= depth ? 1 : 0);
      const delta =
        target.size - base.size < maxLength && maxLength > 0 ? data.deltaTo(content, maxLength) : undefined;
      if (delta) best = { slot, delta };
    }
    return best;
  }
}
