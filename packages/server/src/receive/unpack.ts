import { isGitError } from "@packwire/bytes";
import type { FsckOptions } from "@packwire/object";
import type { IndexedPack } from "@packwire/packfile";
import type { PushRequest } from "@packwire/protocol";
import type { Quarantine, Store } from "@packwire/store";
import { readFsckSettings } from "@packwire/store/internal";
import type { Call } from "../call.ts";
import type { Ticket } from "../pack-queue.ts";
import { definedOf } from "../settings.ts";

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
): Promise<IndexedPack> {
  const { channel, settings } = call;
  const { maxPackSize, detectCollisions, maxObjectSize, maxDeltaDepth, config } = settings;
  const showsProgress = !request.capabilities.supports("quiet");
  let shownAt = Date.now();
  let shown = -1;
  const pack = await quarantine.writePack(channel.reader.rest(), {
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
  for (const { object, id, message } of pack.warnings.slice(0, 100))
    channel.say(`warning: object ${object}: ${id}: ${message}\n`);
  return pack;
}
