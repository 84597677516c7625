import type { ByteStream, Progress } from "@packwire/bytes";
import { packSettings } from "@packwire/packfile";
import { encodeSelection } from "@packwire/packfile/internal";
import type { Ref, Store } from "@packwire/store";
import type { Call } from "../call.ts";
import type { Channel } from "../channel.ts";
import type { Ticket } from "../pack-queue.ts";
import type { RefView } from "../ref-view.ts";
import { packFromHook } from "./pack-hook.ts";
import type { PackOrder } from "./pack-order.ts";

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

async function* buildPack(
  { channel, settings, selections, request }: Call,
  store: Store,
  order: PackOrder,
): ByteStream {
  const { cut, filter, tags, thin, ofsDeltas } = order;
  const { signal } = channel;
  const onProgress = order.progress ? progressLines(channel) : undefined;
  const selection = await selections.select(store, cut.roots, {
    include: [...order.wants, ...cut.extraWants],
    exclude: [...order.common, ...cut.unshallow],
    excludeTips: cut.roots.length > 0,
    tags,
    thin,
    filter,
    signal,
    onProgress,
  });
  yield* encodeSelection(store.objects, selection, {
    ...packSettings(settings.config),
    reuseChunks: request.flushes,
    thin,
    ofsDeltas,
    signal,
    onProgress,
  });
}

/** Builds a pack when its turn comes, and sends it no faster than the client reads. The caller has started the band. */
export async function sendPack(call: Call, store: Store, ticket: Ticket, asked: PackOrder): Promise<void> {
  const { channel, settings } = call;
  // A client that filters may lack the bases.
  const order = { ...asked, thin: asked.thin && !asked.filter };
  channel.keepAlive(settings.keepAlive);
  await ticket.begin(channel.signal);
  for await (const chunk of packFromHook(call, store, order) ?? buildPack(call, store, order)) {
    ticket.yield();
    await channel.sendData(chunk);
  }
  await channel.endBand();
}

export async function listAnnotatedTags(view: RefView): Promise<Ref[]> {
  const tags: Ref[] = [];
  for await (const batch of view.scan({ prefixes: ["refs/tags/"] }))
    tags.push(...batch.filter(({ peeled }) => peeled));
  return tags;
}
