import { checkpoint } from "@packwire/bytes";
import type { ObjectType } from "@packwire/oid";
import { crc32, deflate, deflateStream } from "@packwire/zlib";
import { corruptPack } from "../corruption.ts";
import { createDelta } from "../delta/create.ts";
import type { EntryHeader } from "../format/entry-header.ts";
import { ENTRY_TYPES } from "../format/entry-header.ts";
import { encodeEntryHeader } from "../format/header-encoders.ts";
import type { PackOutput } from "./output.ts";
import { Form, type PackPlan } from "./plan.ts";
import type { PackSource } from "./source.ts";
import { LONGEST_VIEW, type StoredPack } from "./stored-pack.ts";

interface Settings {
  readonly ofsDeltas: boolean;
  readonly level: number;
  readonly bigFileThreshold: number;
  readonly signal?: AbortSignal;
}

/** Each step has added a bounded amount to the output. */
type Steps = AsyncIterable<void>;

/** Writes the entries of a plan. */
export class EntryWriter {
  readonly #source: PackSource;
  readonly #plan: PackPlan;
  readonly #output: PackOutput;
  readonly #settings: Settings;
  readonly #offsets: Float64Array;
  #lastRead: StoredPack | undefined;

  constructor(source: PackSource, plan: PackPlan, output: PackOutput, settings: Settings) {
    this.#source = source;
    this.#plan = plan;
    this.#output = output;
    this.#settings = settings;
    this.#offsets = new Float64Array(plan.count);
  }

  /** Most entries are at hand, and are written at once. For the others, it returns the steps to take. */
  write(object: number): Steps | undefined {
    const plan = this.#plan;
    const form = plan.forms[object];
    this.#offsets[object] = this.#output.offset;
    if (form === Form.whole) return this.#compress(object);
    if (form === Form.newDelta) {
      const delta = plan.deltas.get(object);
      if (!delta) return this.#remakeDelta(object);
      this.#header(object, delta.size);
      this.#output.write(delta.deflated);
      return undefined;
    }
    const stored = plan.stored[plan.packs[object]!]!;
    const rank = plan.ranks[object]!;
    const entry = stored.view(stored.start(rank), stored.start(rank + 1));
    this.#header(object, plan.sizes[object]!);
    if (!entry) return this.#copy(object, stored, rank);
    checkCrc(stored, rank, crc32(entry));
    this.#output.write(entry.subarray(plan.headerLengths[object]));
    return undefined;
  }

  #header(object: number, size: number): void {
    const plan = this.#plan;
    const base = plan.bases[object]!;
    let header: EntryHeader;
    if (base < 0) header = { type: ENTRY_TYPES[plan.types[object]!] as ObjectType, size };
    else if (base >= plan.count || !this.#settings.ofsDeltas)
      header = { type: "ref-delta", size, baseId: plan.idOf(base) };
    else header = { type: "ofs-delta", size, baseDistance: this.#offsets[object]! - this.#offsets[base]! };
    this.#output.write(encodeEntryHeader(header));
  }

  async *#copy(object: number, stored: StoredPack, rank: number): Steps {
    if (this.#lastRead !== stored) this.#lastRead?.rest();
    this.#lastRead = stored;
    const [start, end] = [stored.start(rank), stored.start(rank + 1)];
    let crc = 0;
    for (let position = start; position < end; position += LONGEST_VIEW) {
      const part = await stored.read(position, Math.min(end, position + LONGEST_VIEW));
      crc = crc32(part, crc);
      this.#output.write(position === start ? part.subarray(this.#plan.headerLengths[object]) : part);
      yield await checkpoint(this.#settings.signal);
    }
    checkCrc(stored, rank, crc);
  }

  async *#compress(object: number): Steps {
    const { level, bigFileThreshold, signal } = this.#settings;
    const size = this.#plan.sizes[object]!;
    this.#header(object, size);
    if (size <= Math.min(bigFileThreshold, LONGEST_VIEW * 4)) {
      yield this.#output.write(deflate((await this.#plan.read(this.#source, object)).content, level));
      return;
    }
    for await (const chunk of deflateStream(this.#source.stream(this.#plan.idOf(object)), level)) {
      this.#output.write(chunk);
      yield await checkpoint(signal);
    }
  }

  async *#remakeDelta(object: number): Steps {
    const plan = this.#plan;
    const base = await plan.read(this.#source, plan.bases[object]!);
    const delta = createDelta(base.content, (await plan.read(this.#source, object)).content);
    this.#header(object, delta.length);
    yield this.#output.write(deflate(delta, this.#settings.level));
  }
}

/** Copied bytes are never inflated, so this is what keeps damage from spreading under a fresh checksum. */
function checkCrc(stored: StoredPack, rank: number, crc: number): void {
  if (crc === stored.crc(rank)) return;
  throw corruptPack(
    `the entry at offset ${stored.start(rank)} of pack ${stored.pack.index.packChecksum} does not match its CRC`,
  );
}
