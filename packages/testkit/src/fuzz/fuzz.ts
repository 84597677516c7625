import {
  checkpoint,
  concatBytes,
  decodeText,
  encodeText,
  GitError,
  isGitError,
  throwIfAborted,
} from "@packwire/bytes";
import { Session } from "@packwire/client";
import { PacketReader } from "@packwire/pktline";
import { type RemoteUrl, readAdvertisement, type Transport } from "@packwire/protocol";
import { shrinkPackets } from "../campaign/shrink.ts";
import { mutatePackets } from "../mutators/packets.ts";
import { Random } from "../mutators/random.ts";
import { checkTarget, type TargetOptions, withDeadline } from "../target.ts";
import type { Recording } from "../transports/recording.ts";
import { type FuzzRequest, seedRequests } from "./requests.ts";

export interface FuzzOptions extends TargetOptions {
  /** Default: 1. */
  seed?: number;
  /** The most exchanges to try. Default: 1,000. */
  runs?: number;
  /** The most milliseconds to try for. Shrinking a finding may take as long again. Default: 60,000. */
  duration?: number;
}

export interface Failure {
  /** A crash is an HTTP 500, a process that dies abnormally, or a server that no longer answers. */
  readonly kind: "crash" | "hang";
  readonly detail: string;
}

export interface FuzzResult {
  readonly runs: number;
  /** The first failure, with the smallest request that was found to cause it. */
  readonly finding?: Failure & { readonly recording: Recording };
}

const DEFAULT_TIMEOUT = 5000;
/** A server that has sent this much has not hung. */
const ENOUGH_BYTES = 8 * 2 ** 20;
/** Git dies with 128, and of a closed pipe with 141. Many programs use 1, but an uncaught exception also prints a stack. */
const ORDERLY_EXITS = [1, 128, 141];

function isCrash(error: GitError): boolean {
  const { status, stderr = "" } = (error.cause ?? {}) as { status?: number | string; stderr?: string };
  if (error.code === "http") return status === 500;
  // In this process, the server reports a fault of its own as `io`.
  if (status === undefined)
    return error.code === "io" || error.message === "remote error: internal server error";
  return (
    !ORDERLY_EXITS.includes(Number(status)) || /^\s+at .*:\d+|^Traceback|panicked at|Sanitizer/m.test(stderr)
  );
}

/** Sends one request, and says how the server failed, if it did. To refuse the request is not to fail. */
async function attempt(
  transport: Transport,
  url: RemoteUrl,
  { service, version, bytes }: FuzzRequest,
  options: TargetOptions,
): Promise<Failure | undefined> {
  const { timeout = DEFAULT_TIMEOUT } = options;
  const exchange = async (signal: AbortSignal): Promise<void> => {
    const connection = await transport.connect(url, { service, version, signal });
    try {
      let reader = new PacketReader(connection.receive());
      await readAdvertisement(reader);
      if (connection.stateless) for await (const _ of reader);
      await connection.send(bytes);
      connection.finish?.();
      if (connection.stateless) reader = new PacketReader(connection.receive());
      let [size, tail] = [0, ""];
      for await (const chunk of reader.rest()) {
        size += chunk.length;
        tail = (tail + decodeText(chunk.subarray(-300))).slice(-300);
        if (size > ENOUGH_BYTES) return;
      }
      if (/internal server error/i.test(tail))
        throw new GitError("io", "the server reported an internal error");
    } finally {
      await connection.close();
    }
  };
  const error: unknown = await withDeadline(timeout, options.signal, exchange).then(
    () => undefined,
    (reason) => reason,
  );
  if (error !== undefined && (!isGitError(error) || error.code === "aborted")) throw error;
  if (error?.code === "timeout") return { kind: "hang", detail: error.message };
  if (error && isCrash(error)) return { kind: "crash", detail: error.message };
  const lost = await withDeadline(timeout, options.signal, async (signal) =>
    (await Session.open(transport, url, { signal })).close(),
  ).then(
    () => undefined,
    (reason: Error) => reason,
  );
  throwIfAborted(options.signal);
  return lost && { kind: "crash", detail: `the server no longer answers: ${lost.message}` };
}

/** Sends a server mutated requests until it crashes or hangs, or a bound is reached. It only reads, unless `push` is set. */
export async function fuzz(
  transport: Transport,
  address: string,
  options: FuzzOptions = {},
): Promise<FuzzResult> {
  const { seed = 1, runs: mostRuns = 1000, duration = 60_000, timeout = DEFAULT_TIMEOUT, signal } = options;
  const url = checkTarget(address, options);
  const { hash, seeds } = await withDeadline(timeout * 4, signal, (deadline) =>
    seedRequests(
      (settings) => Session.open(transport, url, { ...settings, signal: deadline }),
      options.push ?? false,
    ),
  );
  const random = new Random(seed);
  let runs = 0;
  for (const end = Date.now() + duration; runs < mostRuns && Date.now() < end; ) {
    const { service, version, bytes: valid } = random.pick(seeds);
    const request = { service, version, bytes: mutatePackets(valid, random.seed(), hash) };
    const failure = await attempt(transport, url, request, options);
    runs++;
    await checkpoint(signal);
    if (!failure) continue;

    // A server that stays down fails whatever it is sent, so nothing can be learnt by trying less.
    const isUp = !(await attempt(transport, url, { ...request, bytes: encodeText("0000") }, options));
    const limit = Date.now() + duration;
    const stillFails = async (bytes: Uint8Array): Promise<boolean> =>
      Date.now() < limit &&
      (await attempt(transport, url, { ...request, bytes }, options))?.kind === failure.kind;
    const bytes = isUp ? await shrinkPackets(request.bytes, stillFails) : request.bytes;
    const connection = {
      service,
      version,
      stateless: /^http/.test(url.scheme),
      events: [{ direction: "sent" as const, bytes }],
    };
    return {
      runs,
      finding: {
        ...failure,
        recording: { note: `${failure.kind}: ${failure.detail}`, connections: [connection] },
      },
    };
  }
  return { runs };
}

/** Sends a server what a recording's client sent, and says how it failed, if it did. */
export async function replay(
  transport: Transport,
  address: string,
  { connections }: Recording,
  options: TargetOptions = {},
): Promise<Failure | undefined> {
  const url = checkTarget(address, options);
  if (!options.push && connections.some(({ service }) => service === "git-receive-pack")) {
    throw new GitError("forbidden", "the recording pushes, which takes --push (the option push)");
  }
  await (await Session.open(transport, url, { signal: options.signal })).close();
  for (const { service, version, stateless, events } of connections) {
    const requests: Uint8Array[][] = [];
    for (const [index, { direction, bytes }] of events.entries()) {
      if (
        direction === "sent" &&
        (requests.length === 0 || (stateless && events[index - 1]?.direction !== "sent"))
      )
        requests.push([]);
      if (direction === "sent") requests.at(-1)!.push(bytes);
    }
    for (const parts of requests) {
      const failure = await attempt(transport, url, { service, version, bytes: concatBytes(parts) }, options);
      if (failure) return failure;
    }
  }
  return undefined;
}
