import { existsSync } from "node:fs";
import { checkpoint } from "@packwire/bytes";
import { nodeFileSystem } from "@packwire/fs/node";
import type { HashAlgorithm } from "@packwire/oid";
import { listFileRuns } from "../files.ts";
import { type Batch, type BatchIds, hashBatch, take } from "./batch.ts";

const BATCH_SIZE = 128;
/** How many batches the listing may be ahead of the hashing. */
const MOST_WAITING = 256;

interface Job {
  readonly batch: Batch;
  ids?: BatchIds;
}

interface SecondThread {
  offer(job: Job): void;
  /** Notes the answers that have come, and waits for none. */
  collect(): void;
  stop(): void;
}

/** Undefined where no thread may be started, or where a bundler has left its file behind. */
function startThread(): SecondThread | undefined {
  const path = `${import.meta.dirname}/node-packwire-hash-worker.js`;
  if (!existsSync(path) || process.getBuiltinModule("node:os").availableParallelism() < 2) return undefined;
  const { MessageChannel, receiveMessageOnPort, Worker } = process.getBuiltinModule("node:worker_threads");
  const { port1: port, port2 } = new MessageChannel();
  const offered: Job[] = [];
  try {
    // If it fails, this thread does its share.
    const worker = new Worker(path, { workerData: port2, transferList: [port2], execArgv: [] }).on(
      "error",
      () => {},
    );
    return {
      offer(job) {
        offered.push(job);
        port.postMessage(job.batch);
      },
      collect() {
        for (let answer = receiveMessageOnPort(port); answer; answer = receiveMessageOnPort(port))
          offered.shift()!.ids ??= answer.message;
      },
      stop: () => void worker.terminate(),
    };
  } catch {
    return undefined;
  }
}

/**
 * `listFiles` on the real file system, in batches, with the blob id of each file that is small and readable. A second
 * thread hashes from the front while this one lists, and then this one hashes from the back.
 */
export async function* hashFiles(
  root: string,
  hash: HashAlgorithm,
  signal?: AbortSignal,
): AsyncIterable<[paths: readonly string[], ids: BatchIds]> {
  const waiting: Job[] = [];
  let thread: SecondThread | undefined;
  let paths: string[] = [];

  function submit(): void {
    const job = { batch: { paths, hash, taken: new Int32Array(new SharedArrayBuffer(4)) } };
    paths = [];
    waiting.push(job);
    thread?.offer(job);
  }
  async function* finish(mostLeft: number): AsyncIterable<[readonly string[], BatchIds]> {
    while (waiting.length > mostLeft) {
      thread?.collect();
      // To do the first batch over takes no longer than to wait for it.
      const job = waiting[0]!.ids
        ? waiting[0]!
        : (waiting.findLast(({ batch }) => take(batch)) ?? waiting[0]!);
      job.ids ??= hashBatch(job.batch);
      if (job === waiting[0]) yield [waiting.shift()!.batch.paths, job.ids];
      await checkpoint(signal);
    }
  }

  try {
    try {
      let isFirst = true;
      for await (const run of listFileRuns(nodeFileSystem, root)) {
        for (const path of run) {
          if (paths.push(path) < BATCH_SIZE) continue;
          if (isFirst) thread = startThread();
          isFirst = false;
          submit();
        }
        if (waiting.length > MOST_WAITING) yield* finish(MOST_WAITING);
      }
    } finally {
      // What was listed before a directory that cannot be read is still wanted.
      submit();
      yield* finish(0);
    }
  } finally {
    thread?.stop();
  }
}
