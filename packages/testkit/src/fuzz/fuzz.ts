import type { Transport } from "@packwire/protocol";
import type { TargetOptions } from "../target.ts";
import type { Recording } from "../transports/recording.ts";
import { type FuzzOptions, fuzzServer, recheck } from "./fuzz-server.ts";

export interface Failure {
  /** A crash is an HTTP 500, a process that dies abnormally, a reply that stops short, or a server that no longer answers. */
  readonly kind: "crash" | "hang";
  readonly detail: string;
}

export interface FuzzResult {
  readonly runs: number;
  /** The first failure, with the smallest request that was found to cause it. */
  readonly finding?: Failure & { readonly recording: Recording };
}

const FAILURES_ONLY = { violations: false, against: undefined };

const failureOf = ({ kind, detail }: { kind: string; detail: string }): Failure => ({
  kind: kind === "hang" ? kind : "crash",
  detail,
});

/** `fuzzServer`, up to the first crash or hang. It only reads, unless `push` is set. */
export async function fuzz(
  transport: Transport,
  address: string,
  options: FuzzOptions = {},
): Promise<FuzzResult> {
  const {
    runs,
    findings: [first],
  } = await fuzzServer(transport, address, { ...options, runs: options.runs ?? 1000, ...FAILURES_ONLY });
  return first ? { runs, finding: { ...failureOf(first), recording: first.recording } } : { runs };
}

/** Sends a server what a recording's client sent, and says how it crashed or hung, if it did. */
export async function replay(
  transport: Transport,
  address: string,
  recording: Recording,
  options: TargetOptions = {},
): Promise<Failure | undefined> {
  const problem = await recheck(transport, address, recording, { ...options, ...FAILURES_ONLY });
  return problem && failureOf(problem);
}
