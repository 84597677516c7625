import type { Config } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import { encodeFetchArguments, readFetchResponse } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { History } from "@packwire/walk";
import { Negotiator } from "../fetch/negotiator.ts";
import { chooseOffers } from "../fetch/offers.ts";
import { LARGEST_STATELESS_BATCH } from "../fetch/request-v2.ts";
import type { Remote } from "../remote/remote.ts";
import type { Session } from "../source/session.ts";
import { requireSupport } from "../source/support.ts";

/** Asks a server's fetching side which of the commits below `tips` it has. It is sent no want, and sends no pack. */
export async function findCommon(
  session: Session,
  store: Store,
  config: Config,
  remote: Remote,
  tips: readonly ObjectId[],
): Promise<ObjectId[]> {
  requireSupport(session, "negotiating without a fetch", "fetch", "wait-for-done");
  const { offered = tips, alwaysOffered } = await chooseOffers(store, config, remote, {});
  const negotiator = await Negotiator.start(await History.of(store), offered, [], alwaysOffered);
  for (;;) {
    const haves = await negotiator.nextBatch(LARGEST_STATELESS_BATCH);
    if (haves.length === 0) return negotiator.common;
    const reader = await session.command(
      "fetch",
      encodeFetchArguments({ wants: [], haves, waitForDone: true }),
    );
    const { acknowledgments } = await readFetchResponse(reader, session.hash);
    for (const id of acknowledgments?.common ?? []) await negotiator.acknowledge(id);
  }
}
