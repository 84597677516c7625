import { GitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { CapabilityList } from "@packwire/capabilities";
import { History } from "@packwire/graph";
import {
  decodeCommand,
  decodeFetchArguments,
  decodeLsRefsArguments,
  decodeObjectInfoArguments,
  encodeAdvertisement,
  encodeFetchResponse,
  encodeLsRefsResponse,
  encodeObjectInfoResponse,
  type ListedRef,
  type ObjectInfo,
} from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { AGENT, type Call } from "../call.ts";
import { checkHash } from "../hash-check.ts";
import { RefView } from "../ref-view.ts";
import { Negotiation } from "./negotiation.ts";
import { sendPack, tagsAmong } from "./send-pack.ts";
import { asksToDeepen, planCut } from "./shallow.ts";
import { checkFilter, checkWants, findForbidden } from "./wants.ts";

function offeredBy({ settings }: Call, store: Store): CapabilityList {
  const unborn = (settings.config.get("lsrefs.unborn") ?? "advertise") === "advertise";
  const features = [
    "shallow",
    "wait-for-done",
    ...(settings.allowFilter ? ["filter"] : []),
    ...(settings.allowRefInWant ? ["ref-in-want"] : []),
  ];
  return new CapabilityList(2, [
    AGENT,
    unborn ? "ls-refs=unborn" : "ls-refs",
    `fetch=${features.join(" ")}`,
    "server-option",
    `object-format=${store.hash}`,
    ...(settings.allowObjectInfo ? ["object-info"] : []),
  ]);
}

const COMMANDS: Readonly<
  Record<string, (call: Call, store: Store, lines: readonly string[]) => Promise<void>>
> = {
  "ls-refs": listRefs,
  fetch: serveFetch,
  "object-info": describeObjects,
};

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
    const { name, capabilities, arguments: lines } = decodeCommand(await channel.readUntil());
    if (!Object.hasOwn(COMMANDS, name) || !offered.supports(name))
      throw new GitError("protocol", `invalid command ${quote(name)}`);
    const unknown = [...capabilities].find((capability) => !offered.supports(capability.name));
    if (unknown) throw new GitError("protocol", `unknown capability ${quote(unknown.name)}`);
    checkHash(capabilities, store.hash);
    await COMMANDS[name]!(call, store, lines);
  } while (!channel.stateless);
}

async function listRefs(call: Call, store: Store, lines: readonly string[]): Promise<void> {
  const { peel = false, symrefs, unborn, prefixes = [] } = decodeLsRefsArguments(lines);
  const view = new RefView(call, store);
  const target =
    unborn && symrefs && call.settings.config.get("lsrefs.unborn") !== "ignore"
      ? await view.unbornBranch()
      : undefined;
  const refs: ListedRef[] = [
    ...(target ? [{ name: "HEAD", id: undefined, target }] : []),
    ...(await view.list({ prefixes, peel })),
  ];
  // The prefixes are only a hint, and matching very many against every ref would be slow.
  const isAsked = (name: string): boolean =>
    prefixes.length === 0 || prefixes.length > 1024 || prefixes.some((prefix) => name.startsWith(prefix));
  await call.channel.send(
    encodeLsRefsResponse(
      refs.flatMap((ref) => (!isAsked(ref.name) ? [] : symrefs ? ref : { ...ref, target: undefined })),
    ),
  );
}

async function serveFetch(call: Call, store: Store, lines: readonly string[]): Promise<void> {
  const { channel } = call;
  const request = decodeFetchArguments(lines, store.hash);
  const { haves = [], wantRefs = [], done, waitForDone } = request;
  if (request.sidebandAll || (wantRefs.length > 0 && !call.settings.allowRefInWant)) {
    throw new GitError(
      "protocol",
      `${request.sidebandAll ? "sideband-all" : "ref-in-want"} was not advertised`,
    );
  }
  const filter = checkFilter(call, request.filter);
  const ticket = call.queue.enter();
  try {
    const refs = await new RefView(call, store).list();
    const byName = new Map(wantRefs.length > 0 ? refs.map((ref) => [ref.name, ref]) : []);
    const wantedRefs = [...new Set(wantRefs)].map((name) => {
      if (!byName.has(name)) throw new GitError("protocol", `unknown ref ${quote(name)}`);
      return byName.get(name)!;
    });
    const wants = [...new Set([...request.wants, ...wantedRefs.map(({ id }) => id)])];
    if (wants.length === 0 && !waitForDone) return;
    await checkWants(call, store, refs, wants);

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
    await channel.send(
      encodeFetchResponse({
        acknowledgments,
        shallowInfo,
        wantedRefs: wantedRefs.length > 0 ? wantedRefs : undefined,
        packFollows: true,
      }),
    );
    await sendPack(call, store, ticket, {
      wants,
      common: negotiation.common,
      cut,
      filter,
      tags: request.includeTag ? tagsAmong(refs) : [],
      thin: request.thinPack ?? false,
      ofsDeltas: request.ofsDelta ?? false,
      progress: !request.noProgress,
      band: "side-band-64k",
    });
  } finally {
    ticket.release();
  }
}

/** An object that the client may not have is described as one that does not exist. */
async function describeObjects(call: Call, store: Store, lines: readonly string[]): Promise<void> {
  const { ids, size } = decodeObjectInfoArguments(lines, store.hash);
  const forbidden = new Set(await findForbidden(call, store, await new RefView(call, store).list(), ids));
  const objects: ObjectInfo[] = [];
  for (const id of ids)
    objects.push({ id, size: forbidden.has(id) ? undefined : (await store.objects.readHeader(id))?.size });
  await call.channel.send(encodeObjectInfoResponse({ size, objects }));
}
