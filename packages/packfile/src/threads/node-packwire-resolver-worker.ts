import { parentPort } from "node:worker_threads";
import { type GitErrorCode, isGitError } from "@packwire/bytes";
import { fileFromDescriptor } from "@packwire/bytes/node";
import type { Findings } from "../indexer/inspector.ts";
import { NEXT_ENTRY, type ResolveJob, Resolver } from "../indexer/resolver.ts";
import { loadTools } from "../indexer/tools.ts";

export interface Request {
  readonly job: ResolveJob;
  readonly descriptor: number;
}

export type Reply =
  "started" | { readonly findings: Findings } | { readonly code: GitErrorCode; readonly message: string };

const reply = (message: Reply): void => parentPort?.postMessage(message);

parentPort?.once("message", async ({ job, descriptor }: Request) => {
  const tools = await loadTools(job);
  reply("started");
  try {
    const resolver = new Resolver(fileFromDescriptor(descriptor, "the pack"), job, tools);
    await resolver.run();
    reply({ findings: resolver.findings });
  } catch (error) {
    // Leaves the other threads nothing more to claim.
    Atomics.store(job.counters, NEXT_ENTRY, job.count);
    if (!isGitError(error)) throw error;
    reply({ code: error.code, message: error.message });
  }
});
