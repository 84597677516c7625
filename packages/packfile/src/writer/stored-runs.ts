import { checkpoint, isCheckpointDue } from "@packwire/bytes";
import { createBits, hasBit, setBit } from "@packwire/pack-index";
import { encodeEntryHeader } from "../format/header-encoders.ts";
import type { PackOutput } from "./output.ts";
import { countBits, nextBit, type StoredPart } from "./selection.ts";
import { Base, LONGEST_VIEW, type StoredPack } from "./stored-pack.ts";

/**
 * The entries of a stored pack that can be sent as they are: those that are whole, or rest on another of them or on what the
 * receiver has. Neighbours are copied as one run. Nothing is inflated or checked, since the receiver hashes it all.
 */
export class StoredRuns {
  readonly count: number;
  /** Those that are wanted, and cannot be sent so. */
  readonly left: Uint32Array;
  readonly #stored: StoredPack;
  readonly #part: StoredPart;
  readonly #bits: Uint32Array;
  /** For each run so far: its first rank, and how far it has moved in the new pack. */
  readonly #firsts: number[] = [];
  readonly #shifts: number[] = [];

  private constructor(stored: StoredPack, part: StoredPart, bits: Uint32Array) {
    this.count = countBits(bits);
    this.left = part.wanted.map((word, at) => word & ~bits[at]!);
    this.#stored = stored;
    this.#part = part;
    this.#bits = bits;
  }

  static async choose(
    stored: StoredPack,
    part: StoredPart,
    thin: boolean,
    signal: AbortSignal | undefined,
  ): Promise<StoredRuns> {
    const { wanted, had } = part;
    const bits = createBits(part.ids.size);
    for (let rank = nextBit(wanted, 0), steps = 0; rank >= 0; rank = nextBit(wanted, rank + 1)) {
      let base = stored.peekBase(rank);
      if (base === Base.unread) base = await stored.readBase(rank);
      if (++steps % 2048 === 0) await checkpoint(signal);
      if (base === Base.none || hasBit(bits, base) || (thin && hasBit(had, base) && !hasBit(wanted, base)))
        setBit(bits, rank);
    }
    return new StoredRuns(stored, part, bits);
  }

  /** Each step has added a bounded amount to the output. */
  async *write(output: PackOutput, signal: AbortSignal | undefined): AsyncIterable<void> {
    const stored = this.#stored;
    const bits = this.#bits;
    for (let first = nextBit(bits, 0); first >= 0; ) {
      const start = stored.start(first);
      let position = start;
      const offset = output.offset;
      const base = stored.peekBase(first);
      if (base !== Base.none) {
        const { size, dataOffset } = stored.peekHeader(first) ?? (await stored.readHeader(first));
        output.write(
          encodeEntryHeader(
            hasBit(bits, base)
              ? { type: "ofs-delta", size, baseDistance: offset - this.#newOffset(base) }
              : { type: "ref-delta", size, baseId: this.#part.ids.at(base)! },
          ),
        );
        position = dataOffset;
      }
      this.#note(first, offset - start);
      const shift = output.offset - position;
      this.#note(first + 1, shift);
      let last = first;
      while (hasBit(bits, last + 1) && this.#staysValid(last + 1, first, shift)) last++;
      for (const end = stored.start(last + 1); position < end; position += LONGEST_VIEW) {
        const until = Math.min(end, position + LONGEST_VIEW);
        output.write(stored.view(position, until) ?? (await stored.read(position, until)));
        if (output.ready.length > 0) yield;
        if (isCheckpointDue(signal)) await checkpoint(signal);
      }
      first = nextBit(bits, last + 1);
    }
  }

  #note(rank: number, shift: number): void {
    if (this.#shifts.at(-1) === shift) return;
    this.#firsts.push(rank);
    this.#shifts.push(shift);
  }

  /** Whether an entry's header is still right, once it has moved as far as those after `first` have. */
  #staysValid(rank: number, first: number, shift: number): boolean {
    const base = this.#stored.peekBase(rank);
    return (
      base === Base.none || (hasBit(this.#bits, base) && (base > first || this.#shiftOf(base) === shift))
    );
  }

  #newOffset(rank: number): number {
    return this.#stored.start(rank) + this.#shiftOf(rank);
  }

  #shiftOf(rank: number): number {
    let low = 0;
    for (let high = this.#firsts.length; low + 1 < high; ) {
      const middle = (low + high) >>> 1;
      if (this.#firsts[middle]! <= rank) low = middle;
      else high = middle;
    }
    return this.#shifts[low]!;
  }
}
