import { GitError } from "@packwire/bytes";
import { runCampaign } from "../../campaign/campaign.ts";
import { type CorpusLocation, openCorpus } from "../../campaign/corpus.ts";
import type { Finding, FuzzReport } from "../../report/fuzz-report.ts";
import { coverageOf } from "../fuzz/cases.ts";
import { decodeCase, scriptOfCase } from "../fuzz/replay-file.ts";
import { Client, type ClientFailure, type ClientOptions } from "./client.ts";
import { ClientSubject } from "./subject.ts";

export interface FuzzClientOptions extends ClientOptions {
  /** Default: 1. */
  seed?: number;
  /** The most clones to try. Default: 1,000, or with `keepGoing` no limit. */
  runs?: number;
  /** The most milliseconds to try for. Shrinking may take as long again. Default: 60,000. */
  duration?: number;
  /** Goes on after a finding, and groups the findings by cause. */
  keepGoing?: boolean;
  /** A directory that carries findings and promising cases over to the next run. */
  corpus?: CorpusLocation;
}

export interface ClientFinding extends Omit<Finding<ClientFailure["kind"]>, "recording"> {
  /** A file for `replayClient`. */
  readonly replay: Uint8Array;
}

export interface ClientReport extends Omit<FuzzReport, "findings"> {
  readonly findings: readonly ClientFinding[];
}

async function calibrated(command: string, options: ClientOptions): Promise<Client> {
  const client = new Client(command, options);
  const { failure, refusal } = await client.calibrate();
  const problem = failure?.detail ?? refusal;
  if (problem === undefined) return client;
  throw new GitError("invalid-argument", `the client does not clone even a plain repository: ${problem}`);
}

/**
 * Serves a client damaged, generated and mutated replies, until it fails or a bound is reached. `command` is a shell
 * line that clones `{url}` into `{dir}`. Up to four copies of it run at once.
 */
export async function fuzzClient(command: string, options: FuzzClientOptions = {}): Promise<ClientReport> {
  const { seed = 1, duration = 60_000, keepGoing, signal } = options;
  const { runs: mostRuns = keepGoing ? Number.POSITIVE_INFINITY : 1000 } = options;
  const ending = new AbortController();
  const client = await calibrated(command, {
    ...options,
    signal: AbortSignal.any([ending.signal, signal ?? ending.signal]),
  });
  const subject = new ClientSubject(client, seed, mostRuns);
  try {
    const codec = { subject: "client" as const, encode: subject.encode.bind(subject), decode: decodeCase };
    const corpus = options.corpus && (await openCorpus(options.corpus, codec));
    const campaign = await runCampaign(subject, {
      seed,
      runs: mostRuns,
      duration,
      keepGoing,
      corpus,
      signal,
    });
    const findings = campaign.findings.map(({ smallest, ...found }) => ({
      ...found,
      exchange: subject.failed.get(smallest)!.lines,
      replay: subject.encode(smallest, `${found.kind}: ${found.detail}`),
    }));
    return { seed, runs: campaign.runs, findings, coverage: coverageOf(subject.sent, subject.unasked) };
  } finally {
    ending.abort();
    await subject.ahead.settle();
  }
}

/** Serves a client what a finding's `replay` holds, and says how it failed, if it did. */
export async function replayClient(
  command: string,
  file: Uint8Array,
  options: ClientOptions = {},
): Promise<ClientFailure | undefined> {
  const item = decodeCase(file);
  const client = await calibrated(command, options);
  const { failure, expectation } = await client.run((outside) => scriptOfCase(item, outside));
  if (failure) return { kind: failure.kind, detail: failure.detail };
  if (expectation) return undefined;
  throw new GitError("unsupported", "the client did not ask for what the replay file holds");
}
