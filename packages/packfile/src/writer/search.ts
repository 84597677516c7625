import { checkpoint, GitError } from "@packwire/bytes";
import { threads } from "#threads";
import { ENTRY_TYPES } from "../format/entry-header.ts";
import type { SearchThread } from "../threads/threads.ts";
import type { Candidate, FoundDelta, SearchBatch, SearchSettings } from "./delta-window.ts";
import { DeltaWindow, isWorthTrying } from "./delta-window.ts";
import type { PlanSettings } from "./plan.ts";
import { Form, type PackPlan } from "./plan.ts";
import type { PackSource } from "./source.ts";

export interface SearchOptions extends SearchSettings, PlanSettings {
  readonly threads: number;
  readonly bigFileThreshold: number;
  readonly deltaCacheSize: number;
}

interface Ranked extends Candidate {
  readonly type: number;
  readonly pathHash: number;
}

/** A smaller object cannot be made smaller by a delta. */
const SMALLEST = 50;
/** Small enough that the allocator reuses a batch's memory, and does not map new pages for each. */
const BATCH_COST = 2 ** 18;
/** A thread takes about as long to start and warm up as this much takes to search. */
const COST_PER_THREAD = 16 * 2 ** 20;
const BATCHES_AHEAD = 24;
const MOST_DEFAULT_THREADS = 4;
const MOST_THREADS = 64;

const costOf = ({ size }: Candidate): number => size + 2048;

/** Looks for deltas for the objects that have none to copy, and puts them in the plan. */
export async function searchForDeltas(
  source: PackSource,
  plan: PackPlan,
  options: SearchOptions,
): Promise<void> {
  if (options.window === 0 || options.depth === 0) return;
  const candidates = withoutIdle(await listCandidates(source, plan, options), options.window);
  const cost = candidates.reduce((sum, candidate) => sum + costOf(candidate), 0);
  const wanted =
    options.threads || Math.min(threads.cores(), MOST_DEFAULT_THREADS, Math.floor(cost / COST_PER_THREAD));
  const runs = splitIntoRuns(candidates, wanted > 1 ? cost / (wanted * 8) : Infinity);
  const { window, depth, windowMemory, level, signal, onProgress } = options;
  const settings = { window, depth, windowMemory, level };
  let done = 0;
  let cached = 0;

  function keep(deltas: readonly FoundDelta[], searched: number): void {
    for (const { object, base, ...delta } of deltas) {
      plan.forms[object] = Form.newDelta;
      plan.bases[object] = base;
      cached += delta.deflated.length;
      if (cached <= options.deltaCacheSize) plan.deltas.set(object, delta);
    }
    done += searched;
    onProgress?.({ phase: "compressing", done, total: candidates.length });
  }

  // This thread reads the objects for all, and stays some batches ahead of each worker.
  async function feed(searcher: SearchThread): Promise<void> {
    const pending: Promise<void>[] = [];
    try {
      for (let run = runs.shift(); run; run = runs.shift()) {
        for await (const batch of readBatches(source, plan, run)) {
          const current = searcher.search(batch).then((deltas) => keep(deltas, batch.candidates.length));
          current.catch(() => {});
          if (pending.push(current) > BATCHES_AHEAD) await pending.shift();
          await checkpoint(signal);
        }
      }
      await Promise.all(pending);
    } finally {
      runs.length = 0;
      await searcher.stop();
    }
  }

  function inline(): SearchThread {
    const deltas = new DeltaWindow(settings);
    return { search: async (batch) => deltas.search(batch), stop: async () => {} };
  }

  const count = Math.min(Math.max(wanted, 1), runs.length, MOST_THREADS);
  const feeds = Array.from({ length: count }, async (_, index) =>
    feed((index > 0 && (await threads.startSearch(settings))) || inline()),
  );
  await Promise.allSettled(feeds);
  await Promise.all(feeds);
}

/** By type, then path; then the receiver's first; then from the largest down, as removing makes the smallest deltas. */
async function listCandidates(source: PackSource, plan: PackPlan, options: SearchOptions): Promise<Ranked[]> {
  const { contents, forms } = plan;
  const candidates: Ranked[] = [];
  for (let object = 0; object < plan.count; object++) {
    if (forms[object] === Form.storedDelta) continue;
    candidates.push({
      object,
      type: plan.types[object]!,
      size: plan.sizes[object]!,
      pathHash: contents.pathHashes[object]!,
      height: plan.heights[object]!,
      outside: false,
      settledIn: options.reuseDeltas && forms[object] === Form.storedWhole ? plan.packs[object]! : -1,
    });
  }
  for (const { id, pathHash } of options.thin ? contents.bases : []) {
    const header = contents.ids.has(id) ? undefined : await source.readHeader(id);
    if (!header) continue;
    const object = plan.count + plan.outside.push(id) - 1;
    candidates.push({
      object,
      type: ENTRY_TYPES.indexOf(header.type),
      size: header.size,
      pathHash,
      height: 0,
      outside: true,
      settledIn: -1,
    });
  }
  return candidates
    .filter(({ size }) => size >= SMALLEST && size <= options.bigFileThreshold)
    .sort(
      (a, b) =>
        a.type - b.type ||
        b.pathHash - a.pathHash ||
        Number(b.outside) - Number(a.outside) ||
        b.size - a.size,
    );
}

/** Drops those that would be tried against nothing, so that they need not be read. */
function withoutIdle(candidates: readonly Ranked[], window: number): Ranked[] {
  const used = new Uint8Array(candidates.length);
  for (const [index, target] of candidates.entries()) {
    for (
      let other = index - 1;
      other >= Math.max(0, index - window) && candidates[other]!.type === target.type;
      other--
    ) {
      if (isWorthTrying(target, candidates[other]!)) used[index] = used[other] = 1;
    }
  }
  return candidates.filter((_, index) => used[index]);
}

/** Runs are searched apart, so the versions of one path are never split. The costliest come first. */
function splitIntoRuns(candidates: readonly Ranked[], share: number): Ranked[][] {
  const runs: { members: Ranked[]; cost: number }[] = [];
  for (const [index, candidate] of candidates.entries()) {
    const previous = candidates[index - 1];
    if (
      previous?.type !== candidate.type ||
      (runs.at(-1)!.cost > share && previous.pathHash !== candidate.pathHash)
    ) {
      runs.push({ members: [], cost: 0 });
    }
    runs.at(-1)!.members.push(candidate);
    runs.at(-1)!.cost += costOf(candidate);
  }
  return runs.sort((a, b) => b.cost - a.cost).map(({ members }) => members);
}

async function* readBatches(
  source: PackSource,
  plan: PackPlan,
  run: readonly Candidate[],
): AsyncIterable<SearchBatch> {
  for (let start = 0, end = 0; start < run.length; start = end) {
    for (let cost = 0; end < run.length && cost < BATCH_COST; ) cost += costOf(run[end++]!);
    const candidates = run.slice(start, end);
    const contents = new Uint8Array(candidates.reduce((sum, { size }) => sum + size, 0));
    let position = 0;
    for (const { object, size } of candidates) {
      const place = contents.subarray(position, position + size);
      const { content } = await plan.read(source, object, (length) =>
        length === size ? place : new Uint8Array(length),
      );
      if (content.length !== size)
        throw new GitError("corrupt-object", `${plan.idOf(object)} does not have the size that it declares`);
      if (content !== place) place.set(content);
      position += size;
    }
    yield { fresh: start === 0, candidates, contents };
  }
}
