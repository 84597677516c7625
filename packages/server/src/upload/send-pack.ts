import type { Progress } from "@packwire/bytes";
import type { ObjectFilter } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import { encodePack, packSettings } from "@packwire/packfile";
import type { SideBandMode } from "@packwire/pktline";
import type { Ref, Store } from "@packwire/store";
import type { Call } from "../call.ts";
import type { Channel } from "../channel.ts";
import type { Ticket } from "../pack-queue.ts";
import type { Cut } from "./shallow.ts";

/** What negotiation has settled. */
export interface PackOrder {
  readonly wants: readonly ObjectId[];
  readonly common: Iterable<ObjectId>;
  readonly cut: Cut;
  readonly filter: ObjectFilter | undefined;
  /** The tags that may be added to what they point at. */
  readonly tags: readonly Ref[];
  readonly thin: boolean;
  readonly ofsDeltas: boolean;
  readonly progress: boolean;
  readonly band: SideBandMode | undefined;
}

const TITLES: Partial<Record<Progress["phase"], string>> = {
  counting: "Enumerating objects",
  compressing: "Compressing objects",
};
const PROGRESS_INTERVAL_MS = 1000;

function progressLines(channel: Channel): (progress: Progress) => void {
  let shownAt = Date.now();
  return ({ phase, done, total }) => {
    if (!TITLES[phase] || (done !== total && Date.now() - shownAt < PROGRESS_INTERVAL_MS)) return;
    shownAt = Date.now();
    const count = phase === "counting" ? done : `${Math.floor((done * 100) / total)}% (${done}/${total})`;
    channel.say(`${TITLES[phase]}: ${count}${done === total ? ", done.\n" : "\r"}`);
  };
}

/** Builds a pack when its turn comes, and sends it no faster than the client reads. */
export async function sendPack(
  { channel, settings, selections, request }: Call,
  store: Store,
  ticket: Ticket,
  order: PackOrder,
): Promise<void> {
  const { cut, filter, tags, ofsDeltas } = order;
  const { signal } = channel;
  // A client that filters may lack the bases.
  const thin = order.thin && !filter;
  const onProgress = order.progress ? progressLines(channel) : undefined;
  channel.startBand(order.band);
  channel.keepAlive(settings.keepAlive);
  await ticket.begin(signal);

  const contents = await selections.select(store, cut.roots, {
    include: [...order.wants, ...cut.extraWants],
    exclude: [...order.common, ...cut.unshallow],
    excludeTips: cut.roots.length > 0,
    tags,
    thin,
    filter,
    signal,
    onProgress,
  });
  for await (const chunk of encodePack(store.objects, contents, {
    ...packSettings(settings.config),
    reuseChunks: request.flushes,
    thin,
    ofsDeltas,
    signal,
    onProgress,
  })) {
    ticket.yield();
    await channel.sendData(chunk);
  }
  await channel.endBand();
}

export function tagsAmong(refs: readonly Ref[]): Ref[] {
  return refs.filter(({ name, peeled }) => peeled && name.startsWith("refs/tags/"));
}
