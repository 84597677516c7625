import type { RandomAccessFile } from "@packwire/bytes";
import type { Findings } from "../indexer/inspector.ts";
import type { ResolveJob } from "../indexer/resolver.ts";
import type { FoundDelta, SearchBatch, SearchSettings } from "../writer/delta-window.ts";

/** A thread that runs one `Resolver`. */
export interface ResolverThread {
  /** The thread reads the pack through `descriptor`. */
  run(job: ResolveJob, descriptor: number): Promise<Findings>;
  /** Resolves once the thread no longer uses the descriptor. */
  stop(): Promise<void>;
}

/** A thread that runs one `DeltaWindow`. It answers batches in order. */
export interface SearchThread {
  /** Takes the batch's buffer. */
  search(batch: SearchBatch): Promise<FoundDelta[]>;
  stop(): Promise<void>;
}

/** What a platform provides. */
export interface Threads {
  cores(): number;
  /** Undefined where no thread can be started. */
  start(): ResolverThread | undefined;
  startSearch(settings: SearchSettings): Promise<SearchThread | undefined>;
  /** Somewhere to keep a pack that the caller does not want kept. */
  createScratchFile(): Promise<RandomAccessFile>;
}
