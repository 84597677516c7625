import { isGitError } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { IndexedPack } from "@packwire/packfile";
import type { Quarantine, Store } from "@packwire/store";
import { listTips } from "@packwire/store/internal";
import { findUnreachable, History, isAncestor } from "@packwire/walk";
import { checkConnected, findShallowRoots } from "@packwire/walk/internal";
import type { Call } from "../call.ts";
import type { RefChange } from "../options.ts";
import { listAlternateTips } from "./alternates.ts";
import type { Ledger } from "./ledger.ts";
import { scanTips } from "./tips.ts";

/** What a push has brought. */
export interface Delivery {
  readonly quarantine: Quarantine;
  /** Undefined if it only deletes. */
  readonly pack: IndexedPack | undefined;
  /** The client's commits whose parents it does not have. */
  readonly shallow: readonly ObjectId[];
}

const MISSING = "missing necessary objects";

async function isFastForward(
  history: History,
  { oldId, newId }: RefChange,
  signal: AbortSignal,
): Promise<boolean> {
  const [before, after] = oldId && newId ? [await history.peel(oldId), await history.peel(newId)] : [];
  return Boolean(before && after && (await isAncestor(history, before.id, after.id, { signal })));
}

/**
 * Refuses the changes whose objects are not all there, and finds out which of the others are fast-forwards. Returns for
 * each the client's shallow commits that it would make this repository's too.
 */
export async function checkObjects(
  call: Call,
  store: Store,
  { quarantine, pack, shallow: theirs }: Delivery,
  ledger: Ledger,
): Promise<Map<RefChange, ObjectId[]>> {
  const { channel, settings } = call;
  const { signal } = channel;
  const neededRoots = new Map<RefChange, ObjectId[]>();
  if (!pack || ledger.pending.length === 0) return neededRoots;
  const own = await store.readShallow();
  const claimed = theirs.filter((id) => !own.includes(id));
  const roots = await findShallowRoots(quarantine, claimed);
  const shallow = [...own, ...roots];
  await ledger.screen(async ({ newId }) => (newId && !(await quarantine.has(newId)) ? MISSING : undefined));
  try {
    if (!settings.skipConnectivityCheck) {
      await checkConnected(quarantine, {
        tips: ledger.pending.flatMap(({ newId }) => newId ?? []),
        packs: [pack],
        complete: async () => [...(await listTips(store)), ...(await listAlternateTips(call, store))],
        likeliestFirst: () => scanTips(call, store, ledger.pending),
        shallow,
        deepened: claimed.filter((id) => !roots.includes(id)),
        signal,
      });
    }
  } catch (error) {
    if (!isGitError(error, "missing-object", "wrong-type")) throw error;
    channel.say(`error: ${error.message}\n`);
    await ledger.screen(async ({ newId }) => newId && MISSING);
  }

  const history = new History(quarantine, shallow);
  await ledger.screen(async (change) => {
    const unneeded = change.newId ? await findUnreachable(history, [change.newId], roots, { signal }) : roots;
    if (unneeded.length < roots.length && !settings.allowShallowUpdate) return "shallow update not allowed";
    neededRoots.set(
      change,
      roots.filter((id) => !unneeded.includes(id)),
    );
    const forward = await isFastForward(history, change, signal).catch((error) =>
      settings.skipConnectivityCheck && isGitError(error, "missing-object") ? false : Promise.reject(error),
    );
    if (forward) Object.assign(change, { kind: "fast-forward" });
    return undefined;
  });
  return neededRoots;
}
