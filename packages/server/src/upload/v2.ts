import { GitError, quote } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import { packetText } from "@packwire/pktline";
import {
  decodeCommand,
  decodeFetchArguments,
  decodeObjectInfoArguments,
  encodeAdvertisement,
  encodeFetchResponse,
  encodeObjectInfoResponse,
  type ObjectInfo,
} from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { History } from "@packwire/walk";
import { AGENT, type Call, noteClientSession, sessionCapability } from "../call.ts";
import { checkHash } from "../hash-check.ts";
import { RefView } from "../ref-view.ts";
import { checkFilter } from "./filters.ts";
import { findPackLink, listBundles, offersBundles, offersPacks } from "./links.ts";
import { listRefs, unbornPolicy } from "./ls-refs.ts";
import { Negotiation } from "./negotiation.ts";
import { listAnnotatedTags, sendPack } from "./send-pack.ts";
import { asksToDeepen, planCut } from "./shallow.ts";
import { checkWants, findForbidden } from "./wants.ts";

function offeredBy(call: Call, store: Store): CapabilityList {
  const { settings } = call;
  const features = [
    "shallow",
    "wait-for-done",
    ...(settings.allowFilter ? ["filter"] : []),
    ...(settings.allowRefInWant ? ["ref-in-want"] : []),
    ...(settings.allowSidebandAll ? ["sideband-all"] : []),
    ...(offersPacks(call, store) ? ["packfile-uris"] : []),
  ];
  return new CapabilityList(2, [
    AGENT,
    unbornPolicy(call) === "advertise" ? "ls-refs=unborn" : "ls-refs",
    `fetch=${features.join(" ")}`,
    "server-option",
    `object-format=${store.hash}`,
    ...sessionCapability(call),
    ...(settings.allowObjectInfo ? ["object-info=size type"] : []),
    ...(offersBundles(call, store) ? ["bundle-uri"] : []),
  ]);
}

const COMMANDS: Readonly<
  Record<string, (call: Call, store: Store, lines: readonly string[]) => Promise<void>>
> = {
  "ls-refs": listRefs,
  fetch: serveFetch,
  "object-info": describeObjects,
  "bundle-uri": listBundles,
};

/** A line before the arguments names a command or a capability that was offered, and neither stands for the other. */
function checkHeadLine(line: string, offered: CapabilityList): void {
  const isCommand = line.startsWith("command=");
  const name = isCommand ? line.slice("command=".length) : line.split("=", 1)[0]!;
  if (offered.supports(name) && Object.hasOwn(COMMANDS, name) === isCommand) return;
  throw new GitError("protocol", `${isCommand ? "invalid command" : "unknown capability"} ${quote(name)}`);
}

/** Serves v2 commands: one if stateless, or until the client hangs up. */
export async function uploadPackV2(call: Call, store: Store): Promise<void> {
  const {
    channel,
    request: { exchange },
  } = call;
  const offered = offeredBy(call, store);
  if (exchange !== "request")
    await channel.send(encodeAdvertisement({ version: 2, capabilities: offered, refs: [], shallow: [] }));
  if (exchange === "advertisement") return;
  do {
    channel.nextRequest();
    if (((await channel.reader.peek())?.type ?? "flush") === "flush") return;
    const head = await channel.readUntil((packet) => {
      if (packet.type === "data") checkHeadLine(packetText(packet), offered);
      return packet.type !== "data";
    });
    const rest = head.at(-1)!.type === "delim" ? await channel.readUntil(({ type }) => type !== "data") : [];
    const { name, capabilities, arguments: lines } = decodeCommand([...head, ...rest]);
    noteClientSession(call, capabilities);
    checkHash(capabilities, store.hash);
    await COMMANDS[name]!(call, store, lines);
  } while (!channel.stateless);
}

async function serveFetch(call: Call, store: Store, lines: readonly string[]): Promise<void> {
  const { channel, settings } = call;
  const request = decodeFetchArguments(lines, store.hash);
  const { haves = [], wantRefs = [], done, waitForDone } = request;
  if (request.sidebandAll) {
    if (!settings.allowSidebandAll) throw new GitError("protocol", "sideband-all was not advertised");
    channel.startBand("side-band-64k");
  }
  if (wantRefs.length > 0 && !settings.allowRefInWant)
    throw new GitError("protocol", "ref-in-want was not advertised");
  const filter = checkFilter(settings, request.filter);
  const ticket = call.queue.enter();
  try {
    const refs = new RefView(call, store);
    const byName = new Map((await refs.find(wantRefs)).map((ref) => [ref.name, ref]));
    const asked = new Set<string>();
    const wantedRefs = wantRefs.map((name) => {
      if (asked.size === asked.add(name).size)
        throw new GitError("protocol", `duplicate want-ref ${quote(name)}`);
      if (!byName.has(name)) throw new GitError("protocol", `unknown ref ${quote(name)}`);
      return byName.get(name)!;
    });
    const wants = [...new Set([...request.wants, ...wantedRefs.map(({ id }) => id)])];
    if (wants.length === 0 && !waitForDone) return;
    await checkWants(call, store, refs, request.wants);

    const negotiation = new Negotiation(await History.of(store), wants, channel.signal);
    for (const id of haves) await negotiation.offer(id);
    const acknowledgments =
      done || (haves.length === 0 && !waitForDone)
        ? undefined
        : { common: [...negotiation.common], ready: !waitForDone && (await negotiation.isReady()) };
    if (acknowledgments?.ready === false)
      return await channel.send(encodeFetchResponse({ acknowledgments, packFollows: false }));

    const cut = await planCut(call, store, refs, { ...request, wants });
    const shallowInfo = asksToDeepen(request) || cut.roots.length > 0 ? cut : undefined;
    const common = [...negotiation.common];
    const isWhole = common.length === 0 && !filter && !shallowInfo && request.ofsDelta;
    const link =
      isWhole && request.packfileUris
        ? await findPackLink(call, store, refs, wants, request.packfileUris)
        : undefined;
    await channel.send(
      encodeFetchResponse({
        acknowledgments,
        shallowInfo,
        packfileUris: link && [link],
        wantedRefs: wantedRefs.length > 0 ? wantedRefs : undefined,
        packFollows: true,
      }),
    );
    channel.startBand("side-band-64k");
    await sendPack(call, store, ticket, {
      wants,
      common: link ? [link.tip] : common,
      cut,
      filter,
      tags: request.includeTag ? await listAnnotatedTags(refs) : [],
      // This pack is indexed before the other is downloaded.
      thin: Boolean(request.thinPack) && !link,
      ofsDeltas: request.ofsDelta ?? false,
      progress: !request.noProgress,
    });
  } finally {
    ticket.release();
  }
}

/** An object that the client may not have is described as one that does not exist. */
async function describeObjects(call: Call, store: Store, lines: readonly string[]): Promise<void> {
  const { ids, size, type } = decodeObjectInfoArguments(lines, store.hash);
  const forbidden = new Set(await findForbidden(call, store, new RefView(call, store), ids));
  const objects: ObjectInfo[] = [];
  for (const id of ids) {
    const header = forbidden.has(id) ? undefined : await store.objects.readHeader(id);
    objects.push({ id, size: header?.size, type: header?.type });
  }
  await call.channel.send(encodeObjectInfoResponse({ size, type, objects }));
}
