import { GitError, quote } from "@packwire/bytes";
import type { Transport } from "@packwire/protocol";
import { type Found, runCampaign } from "../campaign/campaign.ts";
import { type CorpusLocation, openCorpus } from "../campaign/corpus.ts";
import type { Finding, FuzzReport } from "../report/fuzz-report.ts";
import { checkTarget, type TargetOptions } from "../target.ts";
import { decodeRecording, encodeRecording, type Recording } from "../transports/recording.ts";
import { SCRATCH } from "./grammar/push-content.ts";
import type { FindingKind } from "./judge/problem.ts";
import { describeRequest, type FuzzRequest, isPush, recordingOf, requestsOf } from "./request.ts";
import { differingNames } from "./scratch-refs.ts";
import { ServerSubject, type Trial } from "./subject.ts";
import { TestedServer } from "./tested-server.ts";

export interface FuzzOptions extends TargetOptions {
  /** Default: 1. */
  seed?: number;
  /** The most exchanges to try. Default: 1,000, or for `fuzzServer` 2,000, which reach every variant. */
  runs?: number;
  /** The most milliseconds to try for. Shrinking a finding may take as long again. Default: 60,000. */
  duration?: number;
}

export interface RecheckOptions extends TargetOptions {
  /** A server with the same refs, whose outcomes the target's are compared with. The other options hold for it too. */
  against?: { readonly transport: Transport; readonly address: string };
  /** With `false` and no reference, only crashes and hangs are findings. */
  violations?: boolean;
  /** Hears of what could not be judged. */
  onWarning?: (message: string) => void;
}

export interface FuzzServerOptions extends FuzzOptions, RecheckOptions {
  /** Goes on after a finding. With this or `against`, `runs` has no default. */
  keepGoing?: boolean;
  corpus?: CorpusLocation;
}

const DEFAULT_TIMEOUT = 5000;

function checkSameRefs({ survey: ours }: TestedServer, { survey: theirs }: TestedServer): void {
  const name = differingNames(ours.refs, theirs.refs).find((other) => !other.startsWith(SCRATCH));
  if (name === undefined) return;
  const [here = "absent", there = "absent"] = [ours.refs.get(name), theirs.refs.get(name)];
  throw new GitError(
    "invalid-argument",
    `the two servers have to hold the same refs, but ${quote(name)} is ${here} in the target and ${there} in the reference`,
  );
}

function warnOfSilences({ silences }: ServerSubject, { onWarning }: RecheckOptions): void {
  if (silences === 0) return;
  onWarning?.(
    `the server hung up without a word on ${silences} malformed request${silences > 1 ? "s" : ""}. It never gives reasons, ` +
      "so that may be a refusal or a child that died: test its program as a command too",
  );
}

/** Surveys the servers, and keeps a branch in each for as long as `work` may push. */
async function withTrial<Value>(
  transport: Transport,
  address: string,
  options: RecheckOptions,
  work: (trial: Trial) => Promise<Value>,
): Promise<Value> {
  const { against, push = false, timeout = DEFAULT_TIMEOUT, violations = true, signal } = options;
  const endpoints = [{ transport, address }, ...(against ? [against] : [])].map((server) => ({
    transport: server.transport,
    url: checkTarget(server.address, options),
    signal,
  }));
  const servers: TestedServer[] = [];
  for (const endpoint of endpoints) servers.push(await TestedServer.open(endpoint, push, timeout));
  const [target, reference] = servers as [TestedServer, TestedServer?];
  if (reference) checkSameRefs(target, reference);
  try {
    for (const server of servers) await server.setScratchBranch(true);
    return await work({ target, reference, timeout, violations });
  } finally {
    for (const server of servers) await server.setScratchBranch(false);
  }
}

/**
 * Sends a server requests from the protocol's grammar and mutations of them, until there is a finding or, with
 * `keepGoing`, a bound is reached. It only reads, unless `push` is set.
 */
export function fuzzServer(
  transport: Transport,
  address: string,
  options: FuzzServerOptions = {},
): Promise<FuzzReport<FindingKind>> {
  const { seed = 1, duration = 60_000, keepGoing, against, signal } = options;
  const { runs = keepGoing || against ? Infinity : 2000 } = options;
  return withTrial(transport, address, options, async (trial) => {
    const subject = new ServerSubject(trial);
    const { stateless } = trial.target.survey;
    const corpus =
      options.corpus &&
      (await openCorpus<FuzzRequest>(options.corpus, {
        subject: "server",
        encode: (request, note) => encodeRecording(recordingOf(request, stateless, note)),
        decode: (file) =>
          requestsOf(decodeRecording(file)).find((request) => options.push || !isPush(request)),
      }));
    const onFinding = ({ kind, smallest }: Found<FuzzRequest>): void => {
      if (kind === "hang") subject.hangs.push(subject.traits(smallest));
    };
    const result = await runCampaign(subject, { seed, runs, duration, keepGoing, corpus, signal, onFinding });
    const findings = result.findings.map(
      ({ smallest, ...found }): Finding<FindingKind> => ({
        ...found,
        exchange: describeRequest(smallest),
        recording: recordingOf(smallest, stateless, `${found.kind}: ${found.detail}`),
      }),
    );
    warnOfSilences(subject, options);
    return { seed, runs: result.runs, findings, coverage: subject.schedule.coverage() };
  });
}

/** Sends a server what a recording's client sent, and judges the outcome as `fuzzServer` does. */
export async function recheck(
  transport: Transport,
  address: string,
  recording: Recording,
  options: RecheckOptions = {},
): Promise<{ readonly kind: FindingKind; readonly detail: string } | undefined> {
  checkTarget(address, options);
  const push = recording.connections.some(({ service }) => service === "git-receive-pack");
  if (push && !options.push)
    throw new GitError("forbidden", "the recording pushes, which takes --push (the option push)");
  return withTrial(transport, address, { ...options, push }, async (trial) => {
    const subject = new ServerSubject(trial);
    for (const request of requestsOf(recording)) {
      const problem = (await subject.attempt(request, "search")).problem ?? (await subject.checkAlive());
      if (problem) return { kind: problem.kind, detail: problem.detail };
    }
    warnOfSilences(subject, options);
    return undefined;
  });
}
