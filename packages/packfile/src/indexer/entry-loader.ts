import type { RandomAccessSource } from "@packwire/bytes";
import { createInflater } from "@packwire/zlib";
import { corruptPack } from "../corruption.ts";
import type { Columns } from "./entry-table.ts";

const BUFFER_SIZE = 128 * 1024;

/** Related deltas usually lie together, so one read serves several. */
const READ_AHEAD = 8 * 1024;

/** Inflates entries whose extent and size a scan has already proved, through one reused buffer. */
export class EntryLoader {
  readonly #source: RandomAccessSource;
  readonly #columns: Columns;
  /** Reading ahead stops here: completing a thin pack overwrites the checksum that follows. */
  readonly #entriesEnd: number;
  readonly #inflater = createInflater();
  readonly #buffer = new Uint8Array(BUFFER_SIZE);
  /** The part of `#buffer` that is filled, and where in the pack it came from. */
  #window = this.#buffer.subarray(0, 0);
  #windowOffset = 0;

  constructor(source: RandomAccessSource, columns: Columns, count: number) {
    this.#source = source;
    this.#entriesEnd = columns.offsets[count]!;
    this.#columns = columns;
  }

  /** Fills `target`, which has the entry's size. */
  async load(index: number, target: Uint8Array): Promise<void> {
    const { offsets, headerLengths } = this.#columns;
    const inflater = this.#inflater;
    const end = offsets[index + 1]!;
    let offset = offsets[index]! + headerLengths[index]!;
    inflater.reset();
    for (let filled = 0; filled < target.length; filled = inflater.outputPosition) {
      if (offset >= end || inflater.done) throw corruptPack("it changed while the pack was being indexed");
      if (offset < this.#windowOffset || offset >= this.#windowOffset + this.#window.length) {
        const length = Math.min(
          Math.max(end - offset, Math.min(READ_AHEAD, this.#entriesEnd - offset)),
          BUFFER_SIZE,
        );
        this.#window = this.#buffer.subarray(0, length);
        this.#windowOffset = offset;
        await this.#source.read(this.#window, offset);
      }
      inflater.run(this.#window, offset - this.#windowOffset, target, filled);
      offset = this.#windowOffset + inflater.inputPosition;
    }
  }

  close(): void {
    this.#inflater.close();
  }
}
