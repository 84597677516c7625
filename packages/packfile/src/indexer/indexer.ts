import {
  type ByteStream,
  checkpoint,
  GitError,
  limitExceeded,
  type OperationOptions,
  type RandomAccessSource,
} from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { threads } from "#threads";
import { corruptPack } from "../corruption.ts";
import { isDelta } from "../format/entry-header.ts";
import { checkSize, type PackLimits, withDefaults } from "../limits.ts";
import { PackScanner } from "../scanner.ts";
import type { ResolverThread } from "../threads/threads.ts";
import { EntryTable, sharedBuffer } from "./entry-table.ts";
import type { Findings } from "./inspector.ts";
import type { PackChecks } from "./pack-checks.ts";
import { REPEATED_BASE, RESOLVED_DELTAS, type ResolveJob, Resolver } from "./resolver.ts";
import { loadTools } from "./tools.ts";

export interface IndexerOptions extends OperationOptions, PackLimits {
  hash: HashAlgorithm;
  /** How many threads resolve deltas, counting the calling one. Default: by the pack's size and the cores, at most 4. */
  threads?: number;
  /** How many bytes of delta bases each thread keeps. Default: 32 MiB. */
  baseCacheSize?: number;
  checks?: PackChecks;
  /** Fails with `collision` at an object that is half of a SHA-1 collision attack. Default: false. */
  detectCollisions?: boolean;
  /** The most bytes to take. Default: no limit. */
  maxPackSize?: number;
  /** Reads no further than the pack's checksum, for an input that stays open after it. */
  stopAtEnd?: boolean;
  /** Awaited between the arrival of the last byte and the heavy work. No thread is started before it. */
  beforeResolving?: () => Promise<void>;
}

/** A worker takes about as long to start and warm up as this many entries take to resolve. */
const ENTRIES_PER_THREAD = 25_000;
const MOST_DEFAULT_THREADS = 4;
const MOST_THREADS = 64;

/** The most to scan between two looks at the abort signal. */
const SCAN_STEP = 64 * 1024;

const PROGRESS_INTERVAL_MS = 50;

/** The two passes over a pack: a scan in order, then the resolving of its deltas. */
export class Indexer {
  readonly table: EntryTable;
  readonly findings: Findings[] = [];
  readonly #source: RandomAccessSource;
  readonly #options: IndexerOptions;
  readonly #counters = new Int32Array(sharedBuffer(12));
  readonly #workers: ResolverThread[] = [];

  /** `source` holds the pack by the time that `resolve` is called. */
  constructor(source: RandomAccessSource, options: IndexerOptions) {
    const { threads: count = 0 } = options;
    if (!Number.isInteger(count) || count < 0)
      throw new GitError("invalid-argument", `invalid thread count ${count}`);
    this.table = new EntryTable(options.hash);
    this.#source = source;
    this.#options = options;
  }

  get unresolved(): number {
    return this.table.deltaCount - Atomics.load(this.#counters, RESOLVED_DELTAS);
  }

  get hasRepeatedBase(): boolean {
    return Atomics.load(this.#counters, REPEATED_BASE) !== 0;
  }

  /** Returns the pack's checksum. */
  async scan(chunks: ByteStream): Promise<string> {
    const { table } = this;
    const { hash, signal, onProgress, stopAtEnd, beforeResolving, maxPackSize = Infinity } = this.#options;
    const limits = withDefaults(this.#options);
    const scanner = new PackScanner({
      hash,
      createSha1: (await loadTools(this.#options)).createSha1,
      onHeader: (count) => {
        table.declaredCount = count;
        if (!beforeResolving) this.#startWorkers(count);
      },
      onData(data, entry) {
        if (isDelta(entry.type)) checkSize(entry.size, limits);
        table.keep(data, entry);
      },
      onEntry: (entry) => table.add(entry),
    });
    try {
      let bytes = 0;
      for await (const chunk of chunks) {
        for (let start = 0; start < chunk.length; start += SCAN_STEP) {
          const step = chunk.subarray(start, start + SCAN_STEP);
          const taken = scanner.write(step);
          bytes += taken;
          if (bytes > maxPackSize) throw limitExceeded("the pack", "maxPackSize", maxPackSize);
          if (taken < step.length)
            throw corruptPack(`there is data after the end of the pack, at offset ${bytes}`);
          onProgress?.({ phase: "receiving", done: table.count, total: table.declaredCount, bytes });
          await checkpoint(signal);
        }
        if (stopAtEnd && scanner.done) break;
      }
      const checksum = scanner.finish();
      await beforeResolving?.();
      if (beforeResolving) this.#startWorkers(table.count);
      return checksum;
    } finally {
      scanner.close();
    }
  }

  /** Resolves every delta whose chain starts inside the pack. */
  async resolve(): Promise<void> {
    const job = this.#job();
    const others = Promise.all(this.#workers.map((worker) => worker.run(job, this.#source.descriptor!)));
    const settled = others.then(
      () => true,
      () => true,
    );
    await this.withResolver((resolver) => resolver.run());
    while (this.#workers.length > 0 && !(await within(settled, PROGRESS_INTERVAL_MS))) await this.#pause();
    this.findings.push(...(await others));
    await this.close();
    await this.#pause();
  }

  /** Lends a resolver on this thread, and keeps what it found. */
  async withResolver(work: (resolver: Resolver) => Promise<void>): Promise<void> {
    const resolver = new Resolver(this.#source, this.#job(), await loadTools(this.#options), () =>
      this.#pause(),
    );
    try {
      await work(resolver);
      this.findings.push(resolver.findings);
    } finally {
      resolver.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#workers.splice(0).map((worker) => worker.stop()));
  }

  /** Early, so that they load while the pack is still arriving. */
  #startWorkers(entryCount: number): void {
    if (this.#source.descriptor === undefined) return;
    const wanted =
      this.#options.threads ||
      Math.min(threads.cores(), MOST_DEFAULT_THREADS, Math.floor(entryCount / ENTRIES_PER_THREAD));
    for (let i = 1; i < Math.min(wanted, entryCount, MOST_THREADS); i++) {
      const worker = threads.start();
      if (worker) this.#workers.push(worker);
    }
  }

  #job(): ResolveJob {
    const { hash, count, columns, kept, baseIds } = this.table;
    const { checks = {}, baseCacheSize: baseBudget = 32 * 2 ** 20 } = this.#options;
    const limits = withDefaults(this.#options);
    return {
      hash,
      count,
      columns,
      kept,
      baseIds: baseIds.bytes,
      counters: this.#counters,
      limits,
      checks,
      detectCollisions: this.#options.detectCollisions,
      baseBudget,
    };
  }

  #pause(): Promise<void> {
    const total = this.table.deltaCount;
    if (total > 0) this.#options.onProgress?.({ phase: "resolving", done: total - this.unresolved, total });
    return checkpoint(this.#options.signal);
  }
}

/** The promise's value, or false if it takes longer than `ms`. */
function within(promise: Promise<boolean>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    void promise.then(resolve).finally(() => clearTimeout(timer));
  });
}
