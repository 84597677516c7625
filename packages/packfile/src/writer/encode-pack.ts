import { type ByteStream, checkpoint, GitError, type OperationOptions } from "@packwire/bytes";
import { type IdSet, idLength } from "@packwire/oid";
import { hasBit } from "@packwire/pack-index";
import { encodePackHeader } from "../format/header-encoders.ts";
import type { Pack } from "../pack.ts";
import type { PackContents } from "./contents.ts";
import { EntryWriter } from "./entry-writer.ts";
import { CHUNK_SIZE, PackOutput } from "./output.ts";
import { type PackPlan, planPack } from "./plan.ts";
import type { SearchOptions } from "./search.ts";
import { searchForDeltas } from "./search.ts";
import { flatten, type Selection, sizeOf } from "./selection.ts";
import type { PackSource } from "./source.ts";
import { StoredPack } from "./stored-pack.ts";
import { StoredRuns } from "./stored-runs.ts";

export interface EncodePackOptions extends OperationOptions {
  /** Whether deltas may rest on objects that only the receiver has. Default: false. */
  thin?: boolean;
  /** Whether a delta names its base by offset, which is shorter than an id. Default: true. */
  ofsDeltas?: boolean;
  /** Whether stored deltas are copied. Otherwise all are searched for afresh. Default: true. */
  reuseDeltas?: boolean;
  /** How many other objects each is tried against. Default: 10. */
  window?: number;
  /** The longest chain of deltas. Default: 50. */
  depth?: number;
  /** How many threads search, counting the calling one. Default: by the amount of work and the cores, at most 4. */
  threads?: number;
  /** Lets a chunk be written over once the next is asked for, which saves fresh memory for each. Default: false. */
  reuseChunks?: boolean;
  /** zlib's, for what is compressed afresh. Default: -1. */
  level?: number;
  /** No delta is searched for a larger object, and it is streamed. Default: 32 MiB. */
  bigFileThreshold?: number;
  /** Shortens each thread's window to about this many bytes. Default: 128 MiB. */
  windowMemory?: number;
  /** How many bytes of new deltas to keep until they are written. The rest are made twice. Default: 64 MiB. */
  deltaCacheSize?: number;
}

/** Git's own limit. */
const DEEPEST = 4095;

function searchOptions(options: EncodePackOptions): SearchOptions {
  const { thin = false, reuseDeltas = true, window = 10, depth = 50, threads = 0, level = -1 } = options;
  const {
    bigFileThreshold = 32 * 2 ** 20,
    windowMemory = 128 * 2 ** 20,
    deltaCacheSize = 64 * 2 ** 20,
  } = options;
  for (const [name, value] of Object.entries({ window, depth, threads })) {
    if (!Number.isInteger(value) || value < 0)
      throw new GitError("invalid-argument", `the ${name} cannot be ${value}`);
  }
  return {
    ...options,
    thin,
    reuseDeltas,
    window,
    depth: Math.min(depth, DEEPEST),
    threads,
    level,
    bigFileThreshold,
    windowMemory,
    deltaCacheSize,
  };
}

/**
 * Streams a pack. Entries that are stored in a pack are copied as they are, and deltas are searched for the
 * rest. The work starts at the first read, and goes no faster than the reader.
 */
export function encodePack(
  source: PackSource,
  contents: PackContents,
  options: EncodePackOptions = {},
): ByteStream {
  return encodeSelection(source, { contents }, options);
}

export async function* encodeSelection(
  source: PackSource,
  selection: Selection,
  options: EncodePackOptions,
): ByteStream {
  const settings = searchOptions(options);
  const { signal, onProgress, ofsDeltas = true } = options;
  const borrowed = await source.borrowPacks?.();
  try {
    const packs = borrowed?.packs ?? [];
    const asItIs =
      settings.reuseDeltas && ofsDeltas && options.depth === undefined && options.level === undefined;
    const { stored: part } = selection;
    const holder = asItIs ? packs.find(({ index }) => index.packChecksum === part?.packChecksum) : undefined;
    const total = sizeOf(selection);
    const isAll = holder && selection.contents.ids.size === 0 && total === holder.index.count;
    const whole = isAll
      ? holder
      : asItIs && !part
        ? await findSamePack(packs, selection.contents.ids, signal)
        : undefined;
    if (whole) return yield* copyWhole(whole, options);

    const runs =
      holder && (await StoredRuns.choose(await StoredPack.open(holder), part!, settings.thin, signal));
    const contents = await flatten(
      { ...selection, stored: part && { ...part, wanted: runs?.left ?? part.wanted } },
      signal,
    );
    function isElsewhere(bytes: Uint8Array, offset: number): boolean {
      const rank = part!.ids.indexAt(bytes, offset);
      return hasBit(part!.wanted, rank) || (settings.thin && hasBit(part!.had, rank));
    }
    const plan = await planPack(source, packs, contents, { ...settings, isElsewhere: part && isElsewhere });
    await searchForDeltas(source, plan, settings);
    const output = new PackOutput(contents.ids.hash, options.reuseChunks ?? false);
    const writer = new EntryWriter(source, plan, output, { ...settings, ofsDeltas });
    output.write(encodePackHeader(total));
    for await (const _ of runs?.write(output, signal) ?? []) yield* output.take();
    let done = runs?.count ?? 0;
    for (const object of writingOrder(plan, settings.reuseDeltas)) {
      const steps = writer.write(object);
      if (steps) for await (const _ of steps) yield* output.take();
      done++;
      if (output.ready.length === 0 && !steps) continue;
      yield* output.take();
      if (done < total) onProgress?.({ phase: "writing", done, total, bytes: output.offset });
      await checkpoint(signal);
    }
    onProgress?.({ phase: "writing", done, total, bytes: output.offset + idLength(contents.ids.hash) });
    yield output.finish();
  } finally {
    await borrowed?.release();
  }
}

/** It keeps its own checksum, so whoever receives it still finds any damage. */
async function* copyWhole(
  { source, index }: Pack,
  { reuseChunks, onProgress, signal }: EncodePackOptions,
): ByteStream {
  const shared = reuseChunks ? new Uint8Array(CHUNK_SIZE) : undefined;
  for (let bytes = 0; bytes < source.size; ) {
    const chunk = (shared ?? new Uint8Array(CHUNK_SIZE)).subarray(0, source.size - bytes);
    await source.read(chunk, bytes);
    bytes += chunk.length;
    onProgress?.({
      phase: "writing",
      done: Math.floor((bytes / source.size) * index.count),
      total: index.count,
      bytes,
    });
    yield chunk;
    await checkpoint(signal);
  }
}

/** A stored pack that holds exactly these objects. */
async function findSamePack(
  packs: readonly Pack[],
  ids: IdSet,
  signal: AbortSignal | undefined,
): Promise<Pack | undefined> {
  const length = idLength(ids.hash);
  const pack = packs.find(({ index }) => index.count === ids.size);
  const listed = pack && (await pack.index.readAll()).ids;
  const met = new Uint8Array(listed ? ids.size : 0);
  for (let row = 0; row < met.length; row++) {
    const index = ids.indexAt(listed!, row * length);
    if (index < 0 || met[index]!++) return undefined;
    if (row % 4096 === 0) await checkpoint(signal);
  }
  return pack;
}

/** Each base comes before its deltas. When those are copied, keeping their order makes the reads sequential. */
function writingOrder({ count, packs, bases, storedOrder }: PackPlan, asStored: boolean): Uint32Array {
  const order = new Uint32Array(count);
  const placed = new Uint8Array(count);
  let length = 0;
  function place(first: number): void {
    const start = length;
    for (let object = first; placed[object] === 0; object = bases[object]!) {
      placed[object] = 1;
      order[length++] = object;
    }
    if (length > start + 1) order.subarray(start, length).reverse();
  }
  for (let object = 0; object < count; object++) if (!asStored || packs[object]! < 0) place(object);
  for (const object of storedOrder) place(object);
  return order;
}
