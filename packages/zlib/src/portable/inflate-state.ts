// RFC 1950 and 1951, for where there is no node:zlib. It accepts and refuses the streams that zlib does.
import { isGitError } from "@packwire/bytes";
import type { InflateState } from "../backend/backend.ts";
import { BitInput, damaged } from "./bit-input.ts";
import {
  type BlockCodes,
  DISTANCE_SYMBOLS,
  decodeBlock,
  END_OF_BLOCK,
  LITERAL_SYMBOLS,
  type Steps,
  waitFor,
} from "./block.ts";
import { HuffmanCode } from "./huffman-code.ts";
import { WindowOutput } from "./window-output.ts";

/** The order in which a block's header describes the code that the rest of it is in. */
const HEADER_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

const emptyCodes = (): BlockCodes => ({ literals: new HuffmanCode(), distances: new HuffmanCode() });

export class PortableInflateState implements InflateState {
  readonly #input = new BitInput();
  readonly #output = new WindowOutput();
  readonly #fixed = emptyCodes();
  readonly #dynamic = emptyCodes();
  readonly #lengths = new Uint8Array(320);
  #steps: Steps | undefined;
  #complaint: string | undefined;

  constructor() {
    const lengths = this.#lengths.fill(8).fill(9, 144, 256).fill(7, 256, 280).fill(5, 288);
    this.#fixed.literals.fill(lengths, 0, 288, false);
    this.#fixed.distances.fill(lengths, 288, 320, false);
  }

  get inputLeft(): number {
    return this.#input.bytes.length - this.#input.position;
  }

  get outputLeft(): number {
    return this.#output.room;
  }

  run(input: Uint8Array, inputStart: number, output: Uint8Array, outputStart: number): string | undefined {
    this.#input.bytes = input;
    this.#input.start = this.#input.position = inputStart;
    this.#output.bytes = output;
    this.#output.start = this.#output.position = outputStart;
    this.#steps ??= this.#stream();
    try {
      if (!this.#steps.next().done) this.#output.settle(false);
    } catch (error) {
      if (!isGitError(error)) throw error;
      this.#complaint = error.message;
    }
    return this.#complaint;
  }

  reset(): void {
    this.#steps = this.#complaint = undefined;
  }

  close(): void {}

  *#stream(): Steps {
    const [input, output] = [this.#input, this.#output];
    input.skipToByte();
    output.earlier = 0;
    output.adler = 1;
    const header = swapBytes(yield* this.#bits(16));
    if (header % 31 !== 0) throw damaged("incorrect header check");
    // Deflate, with a window of at most 32 KiB and no dictionary.
    if ((header & 0x8f20) !== 0x0800) throw damaged("unknown compression method");

    for (let flags = 0; (flags & 1) === 0; ) {
      flags = yield* this.#bits(3);
      const type = flags >> 1;
      if (type === 3) throw damaged("invalid block type");
      if (type === 2) yield* this.#readCodes();
      yield* type === 0
        ? this.#copyStored()
        : decodeBlock(input, output, type === 1 ? this.#fixed : this.#dynamic);
    }

    output.settle(true);
    input.skipToByte();
    const checksum = (swapBytes(yield* this.#bits(16)) << 16) | swapBytes(yield* this.#bits(16));
    if (checksum !== output.adler) throw damaged("incorrect data check");
  }

  *#copyStored(): Steps {
    const [input, output] = [this.#input, this.#output];
    input.skipToByte();
    let left = yield* this.#bits(16);
    if ((left ^ (yield* this.#bits(16))) !== 0xffff) throw damaged("invalid stored block lengths");
    for (;;) {
      const count = Math.min(left, this.inputLeft, output.room);
      output.bytes.set(input.bytes.subarray(input.position, input.position + count), output.position);
      input.position += count;
      output.position += count;
      left -= count;
      if (left === 0) return;
      yield;
    }
  }

  *#readCodes(): Steps {
    const input = this.#input;
    const { literals, distances } = this.#dynamic;
    const counts = yield* this.#bits(14);
    const literalCount = (counts & 31) + 257;
    const total = literalCount + ((counts >> 5) & 31) + 1;
    if (literalCount > LITERAL_SYMBOLS || total - literalCount > DISTANCE_SYMBOLS)
      throw damaged("too many length or distance symbols");

    // Until the lengths have been read, `literals` holds the code that they are in.
    const lengths = this.#lengths.fill(0);
    for (let index = 0; index < (counts >> 10) + 4; index++) {
      const length = input.bits(3);
      lengths[HEADER_ORDER[index]!] = length < 0 ? yield* this.#bits(3) : length;
    }
    if (!literals.fill(lengths, 0, HEADER_ORDER.length, false)) throw damaged("invalid code lengths set");
    for (let count = 0; count < total; ) {
      let symbol = input.symbol(literals);
      if (symbol < 0) symbol = yield* waitFor(() => input.symbol(literals));
      if (symbol < 16) {
        lengths[count++] = symbol;
        continue;
      }
      // 16 repeats the last length, and 17 and 18 stand for a short and a long run of zeros.
      const extraBits = symbol === 18 ? 7 : symbol - 14;
      const extra = input.bits(extraBits);
      const end = count + (symbol === 18 ? 11 : 3) + (extra < 0 ? yield* this.#bits(extraBits) : extra);
      const length = symbol === 16 ? lengths[count - 1] : 0;
      if (length === undefined || end > total) throw damaged("invalid bit length repeat");
      while (count < end) lengths[count++] = length;
    }
    const areSound =
      lengths[END_OF_BLOCK] !== 0 &&
      literals.fill(lengths, 0, literalCount, true) &&
      distances.fill(lengths, literalCount, total, true);
    if (!areSound) throw damaged("invalid code lengths");
  }

  #bits(count: number): Steps<number> {
    return waitFor(() => this.#input.bits(count));
  }
}

/** The header and the checksum are big-endian. */
const swapBytes = (value: number): number => ((value & 0xff) << 8) | (value >> 8);
