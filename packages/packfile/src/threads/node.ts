import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import { GitError } from "@packwire/bytes";
import { createScratchFile } from "@packwire/bytes/node";
import type { Findings } from "../indexer/inspector.ts";
import type { FoundDelta, SearchSettings } from "../writer/delta-window.ts";
import type { Reply, Request } from "./node-packwire-resolver-worker.ts";
import type { ResolverThread, SearchThread, Threads } from "./threads.ts";

const NOTHING_FOUND: Findings = {
  linkIds: new Uint8Array(0),
  linkTypes: [],
  warnings: [],
  settingsFiles: [],
};

/**
 * Undefined where no thread may be started, or where a bundler has left the worker's file behind. The file has our name
 * in its own, so that a program's bundle, or a worker of that program's, is never taken for it.
 */
function startWorker(job: "resolver" | "search", workerData?: unknown): Worker | undefined {
  // Bundlers would copy a `new URL(file, import.meta.url)` without what it imports.
  const directory: string | undefined = import.meta.dirname;
  const path = `${directory}/node-packwire-${job}-worker.js`;
  try {
    if (directory === undefined || !existsSync(path)) return undefined;
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    return new Worker(path, {
      workerData,
      // The process's own flags, such as --input-type, can be invalid in a worker.
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
  } catch {
    return undefined;
  }
}

async function startSearch(settings: SearchSettings): Promise<SearchThread | undefined> {
  const worker = startWorker("search", settings);
  if (!worker) return undefined;
  const waiting: { resolve(found: FoundDelta[]): void; reject(error: unknown): void }[] = [];
  let failure: GitError | undefined;
  const ended = (cause: unknown): void => {
    failure ??= new GitError("io", "a delta search thread failed", { cause });
    for (const { reject } of waiting.splice(0)) reject(failure);
  };
  worker
    .on("message", (found: FoundDelta[]) => waiting.shift()?.resolve(found))
    .on("error", ended)
    .on("exit", ended);
  const answer = (): Promise<FoundDelta[]> =>
    new Promise((resolve, reject) => (failure ? reject(failure) : waiting.push({ resolve, reject })));
  const thread: SearchThread = {
    search(batch) {
      worker.postMessage(batch, [batch.contents.buffer]);
      return answer();
    },
    stop: async () => void (await worker.terminate()),
  };
  // It answers once when it has loaded.
  return answer().then(
    () => thread,
    () => undefined,
  );
}

function start(): ResolverThread | undefined {
  const worker = startWorker("resolver");
  if (!worker) return undefined;
  const outcome = new Promise<Findings>((resolve, reject) => {
    let started = false;
    let cause: unknown;
    worker.on("message", (reply: Reply) => {
      if (reply === "started") started = true;
      else if ("findings" in reply) resolve(reply.findings);
      else reject(new GitError(reply.code, reply.message));
    });
    worker.on("error", (error) => {
      cause = error;
    });
    // Only by now have all its messages come. One that could not load has claimed nothing, and the others do its share.
    worker.on("exit", () =>
      started ? reject(new GitError("io", "an indexing thread failed", { cause })) : resolve(NOTHING_FOUND),
    );
  });
  outcome.catch(() => {});
  return {
    run(job, descriptor) {
      worker.postMessage({ job, descriptor } satisfies Request);
      return outcome;
    },
    stop: async () => void (await worker.terminate()),
  };
}

export const threads: Threads = { cores: availableParallelism, start, startSearch, createScratchFile };
