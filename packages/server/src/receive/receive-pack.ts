import { GitError } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import { type HashAlgorithm, hashAlgorithms, isZeroId, zeroId } from "@packwire/oid";
import type { IndexedPack } from "@packwire/packfile";
import { encodePackets, packetText } from "@packwire/pktline";
import {
  decodePushRequest,
  encodeAdvertisement,
  encodePushReport,
  hashOf,
  type PushRequest,
} from "@packwire/protocol";
import type { Quarantine, Store } from "@packwire/store";
import { AGENT, type Call } from "../call.ts";
import { sideBandOf } from "../channel.ts";
import { asReason, publicError } from "../failures.ts";
import { checkHash } from "../hash-check.ts";
import { RefView } from "../ref-view.ts";
import { issueNonce } from "./certificate.ts";
import { Push } from "./push.ts";
import { unpack } from "./unpack.ts";

async function advertise(call: Call, store: Store | undefined): Promise<void> {
  const { settings, channel, request } = call;
  const nonce = await issueNonce(call);
  const capabilities = new CapabilityList(0, [
    ..."report-status report-status-v2 delete-refs side-band-64k quiet ofs-delta".split(" "),
    ...(settings.allowAtomic ? ["atomic"] : []),
    ...(nonce ? [`push-cert=${nonce}`] : []),
    ...(settings.allowPushOptions ? ["push-options"] : []),
    // A repository that is yet to be made gets whichever hash the client pushes in.
    ...(store ? [store.hash] : hashAlgorithms).map((hash) => `object-format=${hash}`),
    AGENT,
  ]);
  // Git compares the id of `capabilities^{}` in its own hash, and fails if that is not the first. It ignores a `.have` that it lacks.
  const refs = store
    ? await new RefView(call, store).list({ peel: false })
    : [{ name: ".have", id: zeroId("sha1") }];
  await channel.send(
    encodeAdvertisement({
      version: request.version === 1 ? 1 : 0,
      capabilities,
      refs: refs.filter(({ name }) => name !== "HEAD"),
      shallow: (await store?.readShallow()) ?? [],
    }),
  );
}

/** Undefined if the client has nothing to push, or only probes. */
async function readRequest(
  { channel, settings }: Call,
  store: Store | undefined,
): Promise<PushRequest | undefined> {
  if (!(await channel.reader.peek())) return undefined;
  const packets = await channel.readUntil();
  const first = packets
    .slice(0, -1)
    .map(packetText)
    .find((line) => line.includes("\0"));
  const capabilities = CapabilityList.parse(first?.split("\0")[1] ?? "", 0);
  const options = capabilities.supports("push-options");
  if (options && !settings.allowPushOptions)
    throw new GitError("protocol", "push options were not advertised");
  if (store && packets.length > 1) checkHash(capabilities, store.hash);
  const request = decodePushRequest(
    options ? [...packets, ...(await channel.readUntil())] : packets,
    hashOf(capabilities),
  );
  return request.commands.length > 0 ? request : undefined;
}

/** Serves a push. Without a store, `create` makes one once there is something to put in it. */
export async function receivePack(
  call: Call,
  found: Store | undefined,
  create: (hash: HashAlgorithm) => Promise<Store>,
): Promise<void> {
  const {
    channel,
    log,
    request: { exchange },
  } = call;
  if (exchange !== "request") await advertise(call, found);
  const request = exchange === "advertisement" ? undefined : await readRequest(call, found);
  if (!request) return;
  const { capabilities } = request;
  const store = found ?? (await create(hashOf(capabilities)));
  checkHash(capabilities, store.hash);
  const push = new Push(call, store, request);

  let unpackError: string | undefined;
  const ticket = call.queue.enter();
  let quarantine: Quarantine | undefined;
  let pack: IndexedPack | undefined;
  try {
    quarantine = await store.objects.quarantine();
    channel.startBand(sideBandOf(capabilities));
    if (request.commands.some(({ newId }) => !isZeroId(newId))) {
      unpackError = "failed";
      pack = await unpack(call, store, quarantine, request, ticket);
      unpackError = undefined;
    }
    channel.keepAlive(call.settings.keepAlive);
    await push.execute(quarantine, pack, ticket.yield);
  } catch (error) {
    if (channel.signal.aborted || !quarantine) throw error;
    log.error = error;
    const reason = asReason(publicError(error).message);
    unpackError &&= reason;
    if (unpackError) channel.say(`error: ${reason}\n`);
    push.refuseAll(unpackError ? "unpacker error" : reason);
  } finally {
    ticket.release();
    await quarantine?.rollback();
  }

  log.refs = push.statuses;
  const reports = capabilities.supports("report-status") || capabilities.supports("report-status-v2");
  try {
    if (reports) await channel.sendData(encodePackets(encodePushReport({ unpackError, refs: log.refs })));
    else if (log.error) throw log.error;
  } finally {
    // The refs have moved, whether or not the client is there to hear of it.
    await push.announce().catch((error) => {
      log.error = error;
      channel.say("warning: the post-receive hook failed\n");
    });
  }
  await channel.endBand();
}
