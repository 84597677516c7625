import { GitError, isGitError } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import { type HashAlgorithm, isZeroId } from "@packwire/oid";
import type { IndexedPack } from "@packwire/packfile";
import { encodePackets, type Packet, packetText } from "@packwire/pktline";
import { decodePushRequest, encodePushReport, hashOf, type PushRequest } from "@packwire/protocol";
import type { Quarantine, Store } from "@packwire/store";
import { inDirectory, updateServerInfo } from "@packwire/store/internal";
import { type Call, noteClientSession } from "../call.ts";
import { sideBandOf } from "../channel.ts";
import { asReason, publicError } from "../failures.ts";
import { checkHash } from "../hash-check.ts";
import { HookTimeout } from "../hooks/clock.ts";
import { advertise } from "./advertisement.ts";
import { inspectCertificate, issueNonce } from "./certificate.ts";
import { adoptFirstBranch, awaitsBranch } from "./first-branch.ts";
import { Push } from "./push.ts";
import { unpack } from "./unpack.ts";

const holdsCapabilities = (packet: Packet): boolean => packet.type === "data" && packet.payload.includes(0);

/** Undefined if the client has nothing to push, or only probes. */
async function readRequest(call: Call, store: Store | undefined): Promise<PushRequest | undefined> {
  const { channel, settings } = call;
  if (!(await channel.reader.peek())) return undefined;
  const head = await channel.readUntil((packet) => packet.type === "flush" || holdsCapabilities(packet));
  const first = head.find(holdsCapabilities);
  const capabilities = CapabilityList.parse(first ? packetText(first).split("\0")[1]! : "", 0);
  // From here on the client reads nothing but the band, whatever goes wrong.
  channel.startBand(sideBandOf(capabilities));
  noteClientSession(call, capabilities);
  const packets = first ? [...head, ...(await channel.readUntil())] : head;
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

/** Takes the pack, and makes the changes that stand. Returns why the pack was refused, if it was. */
export async function receive(
  call: Call,
  store: Store,
  request: PushRequest,
  push: Push,
): Promise<string | undefined> {
  const { channel, log } = call;
  const ticket = call.queue.enter();
  const allowance = call.quotas.open(call.context.name, store, call.settings.quota);
  let quarantine: Quarantine | undefined;
  let pack: IndexedPack | undefined;
  const needsPack = request.commands.some(({ newId }) => !isZeroId(newId));
  const refreshing = call.request.exchange === "request" ? store.refresh?.() : undefined;
  refreshing?.catch(() => {});
  try {
    quarantine = await store.objects.quarantine();
    if (needsPack) pack = await unpack(call, store, quarantine, request, ticket, allowance);
    channel.keepAlive(call.settings.keepAlive);
    await refreshing;
    if (needsPack) await ticket.begin(channel.signal);
    await push.execute({ quarantine, pack, shallow: request.shallow }, ticket.yield);
    return undefined;
  } catch (error) {
    if (channel.signal.aborted || !quarantine) throw error;
    log.error = error;
    // Whoever can run `receive-pack` can read the repository, and there is no log to look in.
    const isOwn = call.settings.gitDefaults && call.context.transport === "local" && isGitError(error);
    const reason = asReason((isOwn ? error : publicError(error)).message);
    const unpackError = needsPack && !pack ? reason : undefined;
    if (unpackError) channel.say(`error: ${reason}\n`);
    push.ledger.refuse(push.ledger.pending, unpackError ? "unpacker error" : reason);
    return unpackError;
  } finally {
    ticket.release();
    await Promise.resolve(quarantine?.rollback()).finally(() => allowance.close());
  }
}

/** What follows a push cannot undo it, so its failure is only a warning. */
export async function finish(
  { channel, settings, log }: Call,
  store: Store,
  push: Push,
  isNew: boolean,
): Promise<void> {
  const warnOf = (what: string) => (error: unknown) => {
    log.error = error;
    channel.say(`warning: ${error instanceof HookTimeout ? error.message : `${what} failed`}\n`);
  };
  if ((isNew || awaitsBranch(settings.config)) && !settings.namespace)
    await adoptFirstBranch(store, push.ledger.made).catch(warnOf("choosing the default branch"));
  await push.announce().catch(warnOf("the post-receive hook"));
  const directory = settings.updateServerInfo && inDirectory(store);
  if (directory) await updateServerInfo(directory).catch(warnOf("updating the server's info"));
}

/** Serves a push. Without a store, `create` makes one once there is something to put in it. */
export async function receivePack(
  call: Call,
  found: Store | undefined,
  create: (hash: HashAlgorithm) => Promise<Store>,
): Promise<void> {
  const { channel, log } = call;
  const { exchange } = call.request;
  const nonce = exchange === "request" ? undefined : await issueNonce(call);
  if (exchange !== "request") await advertise(call, found, nonce);
  const request = exchange === "advertisement" ? undefined : await readRequest(call, found);
  if (!request) return;
  const { capabilities } = request;
  const store = found ?? (await create(hashOf(capabilities)));
  checkHash(capabilities, store.hash);
  const push = new Push(call, store, request, await inspectCertificate(call, request, nonce));

  try {
    const unpackError = await receive(call, store, request, push);
    const isV2 = capabilities.supports("report-status-v2");
    log.refs = push.ledger.statuses(isV2);
    if (isV2 || capabilities.supports("report-status"))
      await channel.sendData(encodePackets(encodePushReport({ unpackError, refs: log.refs })));
    else if (log.error) throw log.error;
  } finally {
    // Refs may have moved, whether or not the client is there to hear of it.
    await finish(call, store, push, !found);
  }
  await channel.endBand();
}
