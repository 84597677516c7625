import { CapabilityList } from "@packwire/capabilities";
import { hashAlgorithms, type ObjectId, zeroId } from "@packwire/oid";
import type { AdvertisedRef } from "@packwire/protocol";
import { streamAdvertisement } from "@packwire/protocol/internal";
import type { Store } from "@packwire/store";
import { AGENT, type Call, sessionCapability } from "../call.ts";
import { RefView } from "../ref-view.ts";
import { listAlternateTips } from "./alternates.ts";

/** The refs that the client may see, and as `.have` whatever else it need not send. */
async function* scanRefs(call: Call, store: Store | undefined): AsyncIterable<readonly AdvertisedRef[]> {
  // Git compares the id of `capabilities^{}` in its own hash, and fails if that is not the first. It ignores a `.have` that it lacks.
  if (!store) return yield [{ name: ".have", id: zeroId("sha1") }];
  const view = new RefView(call, store);
  const others = new Set<ObjectId>();
  // The hooks that hide refs cannot be asked about those of another repository.
  if (!view.isFiltered) {
    if (call.settings.gitDefaults)
      for await (const batch of view.scanOutside()) for (const { id } of batch) others.add(id);
    for (const id of await listAlternateTips(call, store)) others.add(id);
  }
  for await (const batch of view.scan({ prefixes: ["refs/"], peel: false })) {
    if (others.size > 0) for (const { id } of batch) others.delete(id);
    yield batch;
  }
  yield Array.from(others, (id) => ({ name: ".have", id }));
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
  const version = request.version === 1 ? 1 : 0;
  const shallow = (await store?.readShallow()) ?? [];
  await channel.sendEncoded(streamAdvertisement({ version, capabilities, shallow }, scanRefs(call, store)));
}
