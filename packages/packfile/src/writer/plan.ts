import { checkpoint, type OperationOptions } from "@packwire/bytes";
import type { RawObject } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { idLength, readId } from "@packwire/oid";
import { ENTRY_TYPES, isDelta } from "../format/entry-header.ts";
import type { Allocate, Pack } from "../pack.ts";
import type { PackContents } from "./contents.ts";
import type { PackSource } from "./source.ts";
import { found } from "./source.ts";
import { StoredPack } from "./stored-pack.ts";

export interface PlanSettings extends OperationOptions {
  readonly thin: boolean;
  readonly reuseDeltas: boolean;
  readonly depth: number;
  /** Says of a raw id that a delta may rest on it, though it is not in the contents. */
  readonly isElsewhere?: (bytes: Uint8Array, offset: number) => boolean;
}

/** How an object is written. */
export const Form = {
  /** Read and compressed afresh. */
  whole: 0,
  storedWhole: 1,
  storedDelta: 2,
  newDelta: 3,
} as const;

const NONE = -1;

/** For each object of a new pack, by its number in the contents: where it is stored, and how it will be written. */
export class PackPlan {
  readonly contents: PackContents;
  readonly count: number;
  readonly stored: StoredPack[] = [];
  /** An index into `stored`, or -1; and the entry's rank there. */
  readonly packs: Int32Array;
  readonly ranks: Uint32Array;
  readonly forms: Uint8Array;
  /** Indexes into `ENTRY_TYPES`. Known for all that are not stored deltas. */
  readonly types: Uint8Array;
  /** The object's size; for a stored delta, the delta's. */
  readonly sizes: Float64Array;
  readonly headerLengths: Uint8Array;
  /** A delta's base: its number, or `count` plus its index in `outside`. Otherwise -1. */
  readonly bases: Int32Array;
  /** The bases that a thin pack leaves out. */
  readonly outside: ObjectId[] = [];
  /** The longest chain of stored deltas that rests on each object. */
  readonly heights: Uint32Array;
  /** New deltas, compressed. One that there was no room for is made again when it is written. */
  readonly deltas: Map<number, { size: number; deflated: Uint8Array }> = new Map();
  /** The stored objects, in the order that they are stored. */
  readonly storedOrder: number[] = [];

  constructor(contents: PackContents) {
    const count = contents.ids.size;
    this.contents = contents;
    this.count = count;
    this.packs = new Int32Array(count).fill(NONE);
    this.ranks = new Uint32Array(count);
    this.forms = new Uint8Array(count);
    this.types = new Uint8Array(count);
    this.sizes = new Float64Array(count);
    this.headerLengths = new Uint8Array(count);
    this.bases = new Int32Array(count).fill(NONE);
    this.heights = new Uint32Array(count);
  }

  idOf(object: number): ObjectId {
    return this.contents.ids.at(object) ?? this.outside[object - this.count]!;
  }

  /** Takes from the pack where it can, which saves finding the object again. */
  async read(source: PackSource, object: number, allocate?: Allocate): Promise<RawObject> {
    const stored = this.stored[this.packs[object] ?? NONE];
    return stored
      ? stored.pack.readAt(stored.start(this.ranks[object]!), allocate)
      : found(await source.read(this.idOf(object)), this.idOf(object));
  }
}

/** Finds what can be copied from the packs. The rest is left as whole objects, for the delta search. */
export async function planPack(
  source: PackSource,
  packs: readonly Pack[],
  contents: PackContents,
  settings: PlanSettings,
): Promise<PackPlan> {
  const plan = new PackPlan(contents);
  let unplaced = Array.from({ length: plan.count }, (_, object) => object);
  // The largest first: it has had the most done for its deltas.
  for (const pack of packs.toSorted((a, b) => b.index.count - a.index.count)) {
    // Whichever is shorter is gone through, the pack or the list, so that many packs cost no more than one.
    const isSmall = pack.index.count < plan.count - plan.storedOrder.length;
    if (!isSmall) unplaced = unplaced.filter((object) => plan.packs[object] === NONE);
    if (!isSmall && !(await mayHoldAny(pack, plan, unplaced))) continue;
    const stored = await StoredPack.open(pack);
    await place(plan, stored, isSmall ? unplacedIn(stored, plan) : unplaced, settings);
  }
  cutLongChains(plan, settings.depth);
  for (let object = 0; object < plan.count; object++) {
    if (plan.forms[object] !== Form.whole) continue;
    const stored = plan.stored[plan.packs[object]!];
    const id = plan.idOf(object);
    const { type, size } = stored
      ? await stored.pack.readHeaderAt(stored.start(plan.ranks[object]!))
      : found(await source.readHeader(id), id);
    plan.types[object] = ENTRY_TYPES.indexOf(type);
    plan.sizes[object] = size;
    await checkpoint(settings.signal);
  }
  return plan;
}

function unplacedIn({ pack, ids }: StoredPack, plan: PackPlan): number[] {
  const length = idLength(pack.index.hash);
  return Array.from({ length: pack.index.count }, (_, row) =>
    plan.contents.ids.indexAt(ids, row * length),
  ).filter((object) => plan.packs[object] === NONE);
}

/** A few lookups are cheaper than reading a large index whole. */
async function mayHoldAny({ index }: Pack, plan: PackPlan, objects: readonly number[]): Promise<boolean> {
  if (objects.length * 16 > index.count) return true;
  for (const object of objects) if ((await index.findOffset(plan.idOf(object))) !== undefined) return true;
  return false;
}

async function place(
  plan: PackPlan,
  stored: StoredPack,
  objects: readonly number[],
  settings: PlanSettings,
): Promise<void> {
  const { ids, known } = plan.contents;
  const { hash, bytes } = ids;
  const length = idLength(hash);
  const packNumber = plan.stored.push(stored) - 1;
  // By rank and then by object, in one number each. Few are wanted of many as often as all are.
  const found: number[] = [];
  for (const object of objects) {
    const rank = stored.find(bytes, object * length);
    if (rank >= 0) found.push(rank * plan.count + object);
    if (object % 4096 === 0) await checkpoint(settings.signal);
  }
  for (const place of Float64Array.from(found).sort()) {
    const object = place % plan.count;
    const rank = (place - object) / plan.count;
    if (plan.storedOrder.push(object) % 1024 === 0) await checkpoint(settings.signal);
    plan.packs[object] = packNumber;
    plan.ranks[object] = rank;
    // Without a CRC there is no cheap way to know that the stored bytes are sound.
    if (stored.crc(rank) === undefined) continue;
    const header = stored.peekHeader(rank) ?? (await stored.readHeader(rank));
    plan.sizes[object] = header.size;
    plan.headerLengths[object] = header.dataOffset - header.offset;
    if (!isDelta(header.type)) {
      plan.forms[object] = Form.storedWhole;
      plan.types[object] = ENTRY_TYPES.indexOf(header.type);
      continue;
    }
    const baseRank = stored.baseOf(header);
    if (!settings.reuseDeltas || baseRank < 0) continue;
    const baseAt = stored.idOffset(baseRank);
    let base = ids.indexAt(stored.ids, baseAt);
    if (
      base === NONE &&
      (settings.isElsewhere?.(stored.ids, baseAt) ||
        (settings.thin && known.indexAt(stored.ids, baseAt) >= 0))
    ) {
      base = plan.count + plan.outside.push(readId(stored.ids, baseAt, hash)) - 1;
    }
    plan.bases[object] = base;
    if (base !== NONE) plan.forms[object] = Form.storedDelta;
  }
  stored.rest();
}

/** Gives up the stored deltas that would pass the depth limit, or close a cycle. */
function cutLongChains({ count, bases, forms, heights }: PackPlan, limit: number): void {
  const VISITING = -2;
  const depths = new Int32Array(count).fill(NONE);
  const roots = new Int32Array(count);
  const chain: number[] = [];
  for (let first = 0; first < count; first++) {
    for (let object = first; depths[object] === NONE; object = bases[object]!) {
      depths[object] = VISITING;
      chain.push(object);
    }
    for (let object = chain.pop(); object !== undefined; object = chain.pop()) {
      const base = bases[object]!;
      const below = base >= count ? 0 : (depths[base] ?? NONE);
      if (base !== NONE && (below === VISITING || below >= limit)) {
        bases[object] = NONE;
        forms[object] = Form.whole;
      }
      const depth = bases[object] === NONE ? 0 : below + 1;
      const root = depth === 0 || base >= count ? object : roots[base]!;
      depths[object] = depth;
      roots[object] = root;
      heights[root] = Math.max(heights[root]!, depth);
    }
  }
}
