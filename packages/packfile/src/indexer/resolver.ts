import type { RandomAccessSource } from "@packwire/bytes";
import { type HashAlgorithm, IdSet, idLength, type ObjectType } from "@packwire/oid";
import { inEntry } from "../corruption.ts";
import { resultSize, runDelta } from "../delta/apply.ts";
import { ENTRY_TYPES } from "../format/entry-header.ts";
import { checkDepth, checkSize, type PackLimits } from "../limits.ts";
import { type ObjectHashing, objectHashing } from "../object-hashing.ts";
import { BufferPool } from "./buffer-pool.ts";
import { EntryLoader } from "./entry-loader.ts";
import type { Columns } from "./entry-table.ts";
import { type Findings, Inspector } from "./inspector.ts";
import type { PackChecks } from "./pack-checks.ts";
import type { Tools } from "./tools.ts";

/** The slots of `ResolveJob.counters`. */
export const NEXT_ENTRY = 0;
export const RESOLVED_DELTAS = 1;
/** Not zero if an id that ref-deltas name is in the pack twice. */
export const REPEATED_BASE = 2;

/** All that a thread needs, in a form that can be posted to it. */
export interface ResolveJob {
  readonly hash: HashAlgorithm;
  readonly count: number;
  readonly columns: Columns;
  readonly kept: Uint8Array;
  /** The raw ids that ref-deltas name, in the order of `firstByBaseId`. */
  readonly baseIds: Uint8Array;
  readonly counters: Int32Array;
  readonly limits: Required<PackLimits>;
  readonly checks: PackChecks;
  readonly detectCollisions: boolean | undefined;
  /** How many bytes of bases to keep for later children. Beyond that they are dropped, and built again. */
  readonly baseBudget: number;
}

/** An object with children still to resolve. */
interface Frame {
  readonly index: number;
  content: Uint8Array | undefined;
  /** The next entries in its two lists of children. */
  nextByOffset: number;
  nextById: number;
}

const ENTRIES_PER_CLAIM = 16;
const BYTES_PER_PAUSE = 2 ** 18;

/**
 * Gives each delta its id by walking down from each whole object through the deltas against it, so that every
 * delta is applied once. Any number of resolvers can share a job: they claim whole objects from a counter.
 */
export class Resolver {
  readonly #job: ResolveJob;
  readonly #columns: Columns;
  readonly #idLength: number;
  readonly #baseIds: IdSet;
  readonly #loader: EntryLoader;
  readonly #inspector: Inspector;
  readonly #hashing: ObjectHashing;
  readonly #pause: (() => Promise<void>) | undefined;
  readonly #pool = new BufferPool();
  readonly #stack: Frame[] = [];
  #heldBytes = 0;
  #bytesSincePause = 0;

  /** `pause` is awaited now and then, to report progress or to throw. */
  constructor(source: RandomAccessSource, job: ResolveJob, tools: Tools, pause?: () => Promise<void>) {
    this.#job = job;
    this.#columns = job.columns;
    this.#idLength = idLength(job.hash);
    this.#baseIds = new IdSet(job.hash);
    for (let offset = 0; offset < job.baseIds.length; offset += this.#idLength)
      this.#baseIds.addAt(job.baseIds, offset);
    this.#loader = new EntryLoader(source, job.columns, job.count);
    this.#inspector = new Inspector(job.hash, job.checks, tools);
    this.#hashing = objectHashing(job.hash, tools.createSha1);
    this.#pause = pause;
  }

  get findings(): Findings {
    return this.#inspector.findings;
  }

  /** Works until no entry is left to claim. */
  async run(): Promise<void> {
    const { counters, count } = this.#job;
    const { types, bases } = this.#columns;
    for (;;) {
      const first = Atomics.add(counters, NEXT_ENTRY, ENTRIES_PER_CLAIM);
      if (first >= count) return;
      for (let index = first; index < Math.min(first + ENTRIES_PER_CLAIM, count); index++) {
        // A delta gets its base before its type, so no other thread can make one look whole.
        if (Atomics.load(types, index) !== 0 && Atomics.load(bases, index) === 0)
          await this.resolveFamily(index);
      }
    }
  }

  close(): void {
    this.#loader.close();
  }

  /** Resolves every delta that leads back to a whole object. One that was appended to the pack is not inspected. */
  async resolveFamily(root: number): Promise<void> {
    const { limits, counters } = this.#job;
    const { ids, types, depths, offsets } = this.#columns;
    const type = ENTRY_TYPES[types[root]!] as ObjectType;
    const inspected = this.#inspector.wants(type);
    let index = root;
    let frame = this.#frameFor(root);
    if (!frame && !inspected) return;
    try {
      for (let content = await this.#load(root); ; ) {
        if (inspected && index < this.#job.count)
          this.#inspector.inspect({ type, content }, ids, index * this.#idLength);
        this.#bytesSincePause += content.length + 1024;
        if (frame) this.#push(frame, content);
        else this.#pool.give(content);
        if (this.#pause && this.#bytesSincePause > BYTES_PER_PAUSE) {
          this.#bytesSincePause = 0;
          await this.#pause();
        }

        const parent = this.#stack.at(-1);
        if (!parent) return;
        index = this.#takeChild(parent);
        depths[index] = depths[parent.index]! + 1;
        checkDepth(depths[index]!, limits);
        content = this.#apply(parent.content ?? (await this.#rebuild(parent)), await this.#load(index));
        // A base goes as soon as its last child exists, so a plain chain holds two objects at a time.
        if (parent.nextByOffset === 0 && parent.nextById === 0) this.#release(this.#stack.pop()!);
        this.#hashing.into(type, content, ids, index * this.#idLength);
        Atomics.store(types, index, types[root]!);
        Atomics.add(counters, RESOLVED_DELTAS, 1);
        frame = this.#frameFor(index);
      }
    } catch (error) {
      throw inEntry(error, offsets[index]!);
    }
  }

  /** Undefined if no delta is against this object. */
  #frameFor(index: number): Frame | undefined {
    const { ids, bases, firstChildren, firstByBaseId } = this.#columns;
    const baseId = this.#baseIds.size === 0 ? -1 : this.#baseIds.indexAt(ids, index * this.#idLength);
    const nextByOffset = firstChildren[index]!;
    let nextById = baseId < 0 ? 0 : firstByBaseId[baseId]!;
    // Of two copies of a base, the one that claims the first of its ref-deltas gets them all.
    if (nextById !== 0 && Atomics.compareExchange(bases, nextById - 1, 0, index + 1) !== 0) {
      Atomics.store(this.#job.counters, REPEATED_BASE, 1);
      nextById = 0;
    }
    return nextByOffset === 0 && nextById === 0
      ? undefined
      : { index, content: undefined, nextByOffset, nextById };
  }

  #takeChild(parent: Frame): number {
    const { nextSiblings, bases } = this.#columns;
    if (parent.nextByOffset !== 0) {
      const child = parent.nextByOffset - 1;
      parent.nextByOffset = nextSiblings[child]!;
      return child;
    }
    const child = parent.nextById - 1;
    parent.nextById = nextSiblings[child]!;
    Atomics.store(bases, child, parent.index + 1);
    return child;
  }

  async #load(index: number): Promise<Uint8Array> {
    const size = this.#columns.sizes[index]!;
    checkSize(size, this.#job.limits);
    const data = this.#pool.take(size);
    const end = this.#columns.keptEnds[index]!;
    if (end > 0) data.set(this.#job.kept.subarray(end - size, end));
    else await this.#loader.load(index, data);
    return data;
  }

  /** Returns `delta` to the pool. */
  #apply(base: Uint8Array, delta: Uint8Array): Uint8Array {
    const result = this.#pool.take(resultSize(base, delta, this.#job.limits));
    runDelta(base, delta, result);
    this.#pool.give(delta);
    return result;
  }

  #push(frame: Frame, content: Uint8Array): void {
    const stack = this.#stack;
    this.#heldBytes += content.length;
    // The bases nearest the root are the last to be needed again, and the cheapest to rebuild.
    for (let i = 0; i < stack.length && this.#heldBytes > this.#job.baseBudget; i++) this.#release(stack[i]!);
    frame.content = content;
    stack.push(frame);
  }

  #release(frame: Frame): void {
    if (!frame.content) return;
    this.#heldBytes -= frame.content.length;
    this.#pool.give(frame.content);
    frame.content = undefined;
  }

  async #rebuild(frame: Frame): Promise<Uint8Array> {
    const chain: number[] = [];
    for (let link = frame.index + 1; link !== 0; link = this.#columns.bases[link - 1]!) chain.push(link - 1);
    let content = await this.#load(chain.pop()!);
    for (const index of chain.reverse()) {
      const base = content;
      content = this.#apply(base, await this.#load(index));
      this.#pool.give(base);
      await this.#pause?.();
    }
    this.#heldBytes += content.length;
    frame.content = content;
    return content;
  }
}
