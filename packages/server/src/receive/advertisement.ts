import { CapabilityList } from "@packwire/capabilities";
import { hashAlgorithms, zeroId } from "@packwire/oid";
import { type AdvertisedRef, encodeAdvertisement } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { AGENT, type Call, sessionCapability } from "../call.ts";
import { RefView } from "../ref-view.ts";
import { listAlternateTips } from "./alternates.ts";

/** The refs that the client may see, and as `.have` whatever else it need not send. */
async function listRefs(call: Call, store: Store): Promise<AdvertisedRef[]> {
  const view = new RefView(call, store);
  const refs = (await view.list({ peel: false })).filter(({ name }) => name !== "HEAD");
  // The hooks that hide refs cannot be asked about those of another repository.
  if (view.isFiltered) return refs;
  const others = new Set([
    ...(call.settings.gitDefaults ? await view.listOutside() : []).map(({ id }) => id),
    ...(await listAlternateTips(call, store)),
  ]);
  for (const { id } of refs) others.delete(id);
  return [...refs, ...[...others].map((id) => ({ name: ".have", id }))];
}

export async function advertise(
  call: Call,
  store: Store | undefined,
  nonce: string | undefined,
): Promise<void> {
  const { settings, channel, request } = call;
  const capabilities = new CapabilityList(0, [
    ..."report-status report-status-v2 delete-refs side-band-64k quiet".split(" "),
    ...(settings.allowAtomic ? ["atomic"] : []),
    ...(settings.config.getBoolean("repack.useDeltaBaseOffset") === false ? [] : ["ofs-delta"]),
    ...(nonce ? [`push-cert=${nonce}`] : []),
    ...(settings.allowPushOptions ? ["push-options"] : []),
    ...sessionCapability(call),
    // A repository that is yet to be made gets whichever hash the client pushes in.
    ...(store ? [store.hash] : hashAlgorithms).map((hash) => `object-format=${hash}`),
    AGENT,
  ]);
  await channel.send(
    encodeAdvertisement({
      version: request.version === 1 ? 1 : 0,
      capabilities,
      // Git compares the id of `capabilities^{}` in its own hash, and fails if that is not the first. It ignores a `.have` that it lacks.
      refs: store ? await listRefs(call, store) : [{ name: ".have", id: zeroId("sha1") }],
      shallow: (await store?.readShallow()) ?? [],
    }),
  );
}
