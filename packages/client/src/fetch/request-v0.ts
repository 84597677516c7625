import { decodeText } from "@packwire/bytes";
import type { CapabilityList } from "@packwire/capabilities";
import type { ObjectId } from "@packwire/oid";
import { type Packet, type PacketReader, readSideBand } from "@packwire/pktline";
import {
  decodeAcknowledgment,
  decodeShallowUpdate,
  encodeHaves,
  encodeUploadRequest,
  type ShallowUpdate,
} from "@packwire/protocol";
import { type DownloadRequest, isDeepening } from "../source/source.ts";
import { requireSupport, usableFilter } from "../source/support.ts";
import type { Channel } from "./channel.ts";
import { type IncomingPack, LARGEST_STATELESS_BATCH } from "./request-v2.ts";

/** A stateful server answers while it reads, and the answers to this many fit in any pipe. */
const LARGEST_STATEFUL_BATCH = 256;

function chooseCapabilities(
  session: Channel,
  request: DownloadRequest,
  filter: string | undefined,
): CapabilityList {
  const needed = Object.entries({
    shallow: isDeepening(request) || request.shallow?.length,
    "deepen-since": request.deepenSince !== undefined,
    "deepen-not": request.deepenNot?.length,
    "deepen-relative": request.deepenRelative,
    filter,
  }).flatMap(([name, isNeeded]) => (isNeeded ? [name] : []));
  for (const name of needed) requireSupport(session, `${name} requests`, name);
  return session.select([
    ...["multi_ack_detailed", "multi_ack", "side-band-64k", "side-band", "ofs-delta", ...needed],
    ...(session.stateless ? ["no-done"] : []),
    ...(request.thinPack ? ["thin-pack"] : []),
    ...(request.includeTag ? ["include-tag"] : []),
    ...(request.onMessage ? [] : ["no-progress"]),
  ]);
}

/** Sends the wants, then rounds of haves. A stateless server gets the wants, and what was common, with each round. */
export async function requestPackV0(session: Channel, request: DownloadRequest): Promise<IncomingPack> {
  const { negotiator } = request;
  const { stateless, hash } = session;
  const filter = usableFilter(session, request);
  const capabilities = chooseCapabilities(session, request, filter);
  const multiple = capabilities.supports("multi_ack_detailed") || capabilities.supports("multi_ack");
  const opening = encodeUploadRequest({ ...request, filter, capabilities });
  let shallow: ShallowUpdate = { shallow: session.advertisement.shallow, unshallow: [] };

  async function open(rest: readonly Packet[]): Promise<PacketReader> {
    const reader = await session.request([...opening, ...rest]);
    if (isDeepening(request)) shallow = decodeShallowUpdate(await reader.readSection(), hash);
    return reader;
  }
  const send = (haves: readonly ObjectId[], done: boolean): Promise<PacketReader> =>
    stateless
      ? open(encodeHaves({ haves: [...(negotiator?.common ?? []), ...haves], done }))
      : session.request(encodeHaves({ haves, done }));

  /** Whether the server has heard enough. */
  async function readAnswers(reader: PacketReader): Promise<boolean> {
    for (let ready = false; ; ) {
      const answer = decodeAcknowledgment(await reader.read(), hash);
      if (answer.type === "nak") return ready;
      // `ready` may name a commit that the server does not have.
      if (answer.status === "ready") ready = true;
      else await negotiator?.acknowledge(answer.id);
      if (!multiple) return true;
    }
  }

  async function negotiate(): Promise<PacketReader> {
    if (!stateless) await open([]);
    for (;;) {
      const haves =
        (await negotiator?.nextBatch(stateless ? LARGEST_STATELESS_BATCH : LARGEST_STATEFUL_BATCH)) ?? [];
      if (haves.length === 0) break;
      const reader = await send(haves, false);
      if (!(await readAnswers(reader))) continue;
      if (capabilities.supports("no-done")) return reader;
      break;
    }
    return send([], true);
  }

  const reader = await negotiate();
  // How many acknowledgments come before the pack depends on the mode, and servers differ.
  while (!(await reader.atPack()) && isAcknowledgment(await reader.peek())) await reader.read();
  const banded = capabilities.supports("side-band-64k") || capabilities.supports("side-band");
  return { pack: banded ? readSideBand(reader, request.onMessage) : reader.rest(), shallow };
}

function isAcknowledgment(packet: Packet | undefined): boolean {
  return packet?.type === "data" && /^(?:ACK |NAK)/.test(decodeText(packet.payload.subarray(0, 4)));
}
