import type { FsckOptions } from "@packwire/object";
import { parseSeverities } from "@packwire/object/internal";
import type { IndexedPack } from "@packwire/packfile";
import type { PushRequest } from "@packwire/protocol";
import type { Quarantine, Store } from "@packwire/store";
import type { Call } from "../call.ts";
import type { Ticket } from "../pack-queue.ts";
import { definedOf, type Settings } from "../settings.ts";

function fsckOptions({ checks, config }: Settings): FsckOptions {
  const strict = checks
    ? checks === "strict"
    : (config.getBoolean("receive.fsckObjects") ?? config.getBoolean("transfer.fsckObjects"));
  const prefix = "receive.fsck.";
  const own = config.entries.filter(({ key }) => key.startsWith(prefix) && key !== `${prefix}skiplist`);
  const severities = parseSeverities(own.map(({ key, value }) => [key.slice(prefix.length), value ?? ""]));
  return { strict, dangerousOnly: !strict, severities };
}

/** Streams the pushed pack into quarantine, checking each object. */
export async function unpack(
  { channel, settings }: Call,
  store: Store,
  quarantine: Quarantine,
  request: PushRequest,
  ticket: Ticket,
): Promise<IndexedPack> {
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
      fsck: fsckOptions(settings),
    },
    threads: config.getInteger("pack.threads"),
    reverseIndex: config.getBoolean("pack.writeReverseIndex"),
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
