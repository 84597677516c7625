import { GitError } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import type { ObjectId } from "@packwire/oid";
import { packetText } from "@packwire/pktline";
import {
  type Acknowledgment,
  decodeHaves,
  decodeUploadRequest,
  encodeAcknowledgment,
  encodeShallowUpdate,
  type Haves,
} from "@packwire/protocol";
import { streamAdvertisement } from "@packwire/protocol/internal";
import type { Store } from "@packwire/store";
import { History } from "@packwire/walk";
import { AGENT, type Call, noteClientSession, sessionCapability } from "../call.ts";
import { sideBandOf } from "../channel.ts";
import { checkHash } from "../hash-check.ts";
import { RefView } from "../ref-view.ts";
import { checkFilter } from "./filters.ts";
import { Negotiation } from "./negotiation.ts";
import { listAnnotatedTags, sendPack } from "./send-pack.ts";
import { asksToDeepen, planCut } from "./shallow.ts";
import { checkWants } from "./wants.ts";

function offeredBy(call: Call, store: Store, head: string | undefined): CapabilityList {
  const { settings, channel } = call;
  return new CapabilityList(0, [
    ..."multi_ack thin-pack side-band side-band-64k ofs-delta shallow deepen-since deepen-not deepen-relative".split(
      " ",
    ),
    ..."no-progress include-tag multi_ack_detailed".split(" "),
    ...(settings.wants !== "tips" || settings.hiddenTips ? ["allow-tip-sha1-in-want"] : []),
    ...(settings.wants === "tips" ? [] : ["allow-reachable-sha1-in-want"]),
    ...(channel.stateless ? ["no-done"] : []),
    ...(head ? [`symref=HEAD:${head}`] : []),
    ...(settings.allowFilter ? ["filter"] : []),
    ...sessionCapability(call),
    `object-format=${store.hash}`,
    AGENT,
  ]);
}

/** Serves a fetch in v0 or v1. */
export async function uploadPackV0(call: Call, store: Store): Promise<void> {
  const {
    channel,
    request: { exchange, version },
  } = call;
  const { hash } = store;
  const refs = new RefView(call, store);
  // A session's wants are judged by what it was shown, even if those refs have moved since.
  if (exchange === "session") await refs.hold();
  if (exchange !== "request") {
    const [head] = await refs.find(["HEAD"]);
    const capabilities = offeredBy(call, store, head?.target);
    const shallow = await store.readShallow();
    await channel.sendEncoded(streamAdvertisement({ version, capabilities, shallow }, refs.scan()));
  }
  if (exchange === "advertisement" || !(await channel.reader.peek())) return;
  const request = decodeUploadRequest(await channel.readUntil(), hash);
  const { wants, capabilities } = request;
  if (wants.length === 0) return;
  // Git's own client leaves this out in v0.
  if (capabilities.supports("object-format")) checkHash(capabilities, hash);
  noteClientSession(call, capabilities);
  const filter = checkFilter(call.settings, request.filter);
  if (filter && !capabilities.supports("filter"))
    throw new GitError("protocol", "the request has a filter, and did not ask for the capability");

  const readHaves = async (): Promise<Haves> =>
    decodeHaves(
      await channel.readUntil((packet) => packet.type !== "data" || packetText(packet) === "done"),
      hash,
    );
  // A stateless client reads nothing until it has sent everything. Its first request may be only for the shallow list.
  const only = channel.stateless && (await channel.reader.peek()) ? await readHaves() : undefined;
  let ticket = channel.stateless ? call.queue.enter() : undefined;
  try {
    await checkWants(call, store, refs, wants);
    const cut = await planCut(call, store, refs, {
      ...request,
      deepenRelative: capabilities.supports("deepen-relative"),
    });
    if (asksToDeepen(request)) await channel.send(encodeShallowUpdate(cut));
    if (channel.stateless && !only) return;

    const negotiation = new Negotiation(await History.of(store), wants, channel.signal);
    for (let finished = false; !finished; ) {
      const round = await answerHaves(negotiation, only ?? (await readHaves()), capabilities);
      await channel.send(round.answers.map(encodeAcknowledgment));
      finished = round.finished;
      if (channel.stateless && !finished) return;
    }
    channel.startBand(sideBandOf(capabilities));
    ticket ??= call.queue.enter();
    await sendPack(call, store, ticket, {
      wants,
      common: negotiation.common,
      cut,
      filter,
      tags: capabilities.supports("include-tag") ? await listAnnotatedTags(refs) : [],
      thin: capabilities.supports("thin-pack"),
      ofsDeltas: capabilities.supports("ofs-delta"),
      progress: !capabilities.supports("no-progress"),
    });
  } finally {
    ticket?.release();
  }
}

/** The answers to one round, in whichever of the three modes the client chose, and whether the pack comes next. */
async function answerHaves(
  negotiation: Negotiation,
  { haves, done }: Haves,
  capabilities: CapabilityList,
): Promise<{ answers: Acknowledgment[]; finished: boolean }> {
  const detailed = capabilities.supports("multi_ack_detailed");
  const multiple = detailed || capabilities.supports("multi_ack");
  const answers: Acknowledgment[] = [];
  let unknown: ObjectId | undefined;
  for (const id of haves) {
    if (!(await negotiation.offer(id))) unknown = id;
    else if (multiple) answers.push({ type: "ack", id, status: detailed ? "common" : "continue" });
    else if (negotiation.common.size === 1) answers.push({ type: "ack", id });
  }
  const last = [...negotiation.common].at(-1);
  if (done) {
    if (!last || multiple) answers.push(last ? { type: "ack", id: last } : { type: "nak" });
    return { answers, finished: true };
  }

  const ready = multiple && (await negotiation.isReady());
  if (ready && detailed) answers.push({ type: "ack", id: last!, status: "ready" });
  // Plain multi_ack has no word for it: the server claims to have whatever it is offered, so the client runs out.
  else if (ready && unknown) answers.push({ type: "ack", id: unknown, status: "continue" });
  if (!last || multiple) answers.push({ type: "nak" });
  const finished = ready && detailed && capabilities.supports("no-done");
  return { answers: finished ? [...answers, { type: "ack", id: last! }] : answers, finished };
}
