import { type ByteStream, GitError } from "@packwire/bytes";
import { readSideBand } from "@packwire/pktline";
import { encodeFetchArguments, readFetchResponse, type ShallowUpdate } from "@packwire/protocol";
import { type DownloadRequest, isDeepening, NOT_SHALLOW } from "../source/source.ts";
import { requireSupport, usableFilter } from "../source/support.ts";
import type { Channel } from "./channel.ts";

/** A pack that is about to arrive. */
export interface IncomingPack {
  readonly pack: ByteStream;
  readonly shallow: ShallowUpdate;
}

/** A server reads a whole request before it answers, so a long one cannot block it. */
export const LARGEST_STATELESS_BATCH = 16_384;

/** Sends `fetch` commands, each with more haves, until one is answered with a pack. */
export async function requestPackV2(session: Channel, request: DownloadRequest): Promise<IncomingPack> {
  const { negotiator, onMessage, readResponse = readFetchResponse } = request;
  if (isDeepening(request) || request.shallow?.length)
    requireSupport(session, "shallow requests", "fetch", "shallow");
  const fixed = {
    ...request,
    filter: usableFilter(session, request),
    ofsDelta: true,
    noProgress: !onMessage,
  };
  for (;;) {
    const batch = (await negotiator?.nextBatch(LARGEST_STATELESS_BATCH)) ?? [];
    const done = batch.length === 0;
    const haves = [...(negotiator?.common ?? []), ...batch];
    const reader = await session.command("fetch", encodeFetchArguments({ ...fixed, haves, done }));
    const {
      acknowledgments,
      shallowInfo = NOT_SHALLOW,
      packFollows,
    } = await readResponse(reader, session.hash);
    if (packFollows) return { pack: readSideBand(reader, onMessage), shallow: shallowInfo };
    if (done || acknowledgments?.ready) throw new GitError("protocol", "the server sent no pack");
    for (const id of acknowledgments?.common ?? []) await negotiator?.acknowledge(id);
  }
}
