import { randomUUID } from "node:crypto";
import { unlink } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { GitError, type RandomAccessFile } from "@packwire/bytes";
import { openFile } from "@packwire/bytes/node";
import type { Findings } from "../indexer/inspector.ts";
import type { Reply, Request } from "./node-worker.ts";
import type { ResolverThread, Threads } from "./threads.ts";

const NOTHING_FOUND: Findings = {
  linkIds: new Uint8Array(0),
  linkTypes: [],
  warnings: [],
  settingsFiles: [],
};

function start(): ResolverThread | undefined {
  let worker: Worker;
  try {
    worker = new Worker(new URL("./node-worker.js", import.meta.url), {
      // The process's own flags, such as --input-type, can be invalid in a worker.
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
  } catch {
    return undefined;
  }
  const outcome = new Promise<Findings>((resolve, reject) => {
    let started = false;
    worker.on("message", (reply: Reply) => {
      if (reply === "started") started = true;
      else if ("findings" in reply) resolve(reply.findings);
      else reject(new GitError(reply.code, reply.message));
    });
    // A worker that cannot load, as under a bundler, has claimed nothing, and the other threads do its share.
    const ended = (cause: unknown): void =>
      started ? reject(new GitError("io", "an indexing thread failed", { cause })) : resolve(NOTHING_FOUND);
    worker.on("error", ended).on("exit", ended);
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

async function createScratchFile(): Promise<RandomAccessFile> {
  const path = join(tmpdir(), `packwire-${randomUUID()}.pack`);
  const file = await openFile(path, "wx+", 0o600);
  // Without a name, it goes when it is closed, however the process ends.
  await unlink(path);
  return file;
}

export const threads: Threads = { cores: availableParallelism, start, createScratchFile };
