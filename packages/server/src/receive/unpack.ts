import { type ByteStream, isGitError } from "@packwire/bytes";
import type { FsckOptions } from "@packwire/object";
import { idLength } from "@packwire/oid";
import type { IndexedPack } from "@packwire/packfile";
import type { PushRequest } from "@packwire/protocol";
import type { Quarantine, Store } from "@packwire/store";
import { readFsckSettings } from "@packwire/store/internal";
import type { Call } from "../call.ts";
import type { Ticket } from "../pack-queue.ts";
import type { Allowance } from "../quota.ts";
import { definedOf } from "../settings.ts";

const PACK_HEADER_SIZE = 12;
/** The headers, the fan-out table and the checksums of an index and a reverse index. */
const INDEX_OVERHEAD = 1200;

async function fsckOptions(
  { settings: { checks, config }, channel }: Call,
  store: Store,
): Promise<FsckOptions> {
  const strict = checks
    ? checks === "strict"
    : (config.getBoolean("receive.fsckObjects") ?? config.getBoolean("transfer.fsckObjects"));
  const onWarning = (message: string): void => channel.say(`warning: ${message}\n`);
  try {
    return {
      ...(await readFsckSettings(store, config, "receive.fsck", { onWarning })),
      strict,
      dangerousOnly: !strict,
    };
  } catch (error) {
    // Git reads a skip list only to check objects. Without one, nothing more is let through.
    if (strict || !isGitError(error, "invalid-config", "unsupported")) throw error;
    return { dangerousOnly: true };
  }
}

/** Streams the pushed pack into quarantine, checking each object. */
export async function unpack(
  call: Call,
  store: Store,
  quarantine: Quarantine,
  request: PushRequest,
  ticket: Ticket,
  allowance: Allowance,
): Promise<IndexedPack> {
  const { channel, settings } = call;
  const { maxPackSize, detectCollisions, maxObjectSize, maxDeltaDepth, config } = settings;
  const showsProgress = !request.capabilities.supports("quiet");
  let shownAt = Date.now();
  let shown = -1;
  const idSize = idLength(store.hash);
  // A pack with no objects is not stored, so a full repository can still get a new name for what it has.
  let reserved = PACK_HEADER_SIZE + idSize;
  async function* withinQuota(input: ByteStream): ByteStream {
    let received = 0;
    for await (const chunk of input) {
      received += chunk.length;
      await allowance.reserve(received - reserved);
      reserved = Math.max(reserved, received);
      yield chunk;
    }
  }
  const pack = await quarantine.writePack(withinQuota(channel.reader.rest()), {
    ...definedOf({ maxObjectSize, maxDeltaDepth }),
    maxPackSize,
    detectCollisions,
    stopAtEnd: true,
    partial: true,
    checks: {
      links: true,
      shallow: [...(await store.readShallow()), ...request.shallow],
      fsck: await fsckOptions(call, store),
    },
    threads: config.getInteger("pack.threads"),
    reverseIndex: config.getBoolean("pack.writeReverseIndex") ?? true,
    signal: channel.signal,
    // Receiving goes at the client's pace, and so takes no turn.
    beforeResolving() {
      channel.keepAlive(settings.keepAlive);
      return ticket.begin(channel.signal);
    },
    beforeUploading: ticket.yield,
    onProgress({ phase, done, total }) {
      if (
        !showsProgress ||
        phase !== "resolving" ||
        done === shown ||
        (done < total && Date.now() - shownAt < 1000)
      )
        return;
      [shownAt, shown] = [Date.now(), done];
      channel.say(
        `Resolving deltas: ${Math.floor((done * 100) / total)}% (${done}/${total})${done === total ? ", done.\n" : "\r"}`,
      );
    },
  });
  // Its index is stored too, and the bases that a thin pack left out.
  const indexSize = INDEX_OVERHEAD + pack.count * (idSize + 12);
  if (pack.count > 0) await allowance.reserve((pack.size ?? reserved) + indexSize - reserved, true);
  for (const { object, id, message } of pack.warnings.slice(0, 100))
    channel.say(`warning: object ${object}: ${id}: ${message}\n`);
  return pack;
}
