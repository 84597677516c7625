import { type ByteStream, encodeText, GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { resolveRevision } from "@packwire/graph";
import { findRef } from "@packwire/graph/internal";
import { ARCHIVE_FORMATS, archiveObject, checkFormat, formatCommand } from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import { decodeArchiveRequest, encodeArchiveAcceptance } from "@packwire/protocol/internal";
import type { Store } from "@packwire/store";
import { asReplaced } from "@packwire/walk/internal";
import type { Call } from "../call.ts";
import { RefView } from "../ref-view.ts";
import { type ArchiveArguments, parseArchiveArguments } from "./arguments.ts";
import { visibleStore } from "./visible-store.ts";

/** `tar.<format>.remote` can withhold the two formats that are a tar in gzip. */
function isOffered(config: Config, format: string): boolean {
  return format === "tar" || format === "zip" || config.getBoolean(`tar.${format}.remote`) !== false;
}

/** Only `ref` and `ref:path` are sure to be reachable without a walk. */
async function findObject(store: Store, config: Config, revision: string): Promise<ObjectId> {
  // With no directory, the refs of other work trees are out of reach.
  const source = {
    refs: store.refs,
    objects: store.objects,
    readConfig: async () => config,
    readShallow: store.readShallow,
    readGrafts: store.readGrafts,
  };
  if (config.getBoolean("uploadArchive.allowUnreachable"))
    return resolveRevision(source, revision, { prefer: "tree" });
  const name = revision.split(":", 1)[0]!;
  const ref = await findRef(source, name === "@" ? "HEAD" : name);
  if (!ref) throw new GitError("unknown-revision", `no such ref: ${quote(name)}`);
  return resolveRevision(source, ref.id + revision.slice(name.length));
}

async function* answer(call: Call, stored: Store, asked: ArchiveArguments): ByteStream {
  const { channel, settings } = call;
  const { config } = settings;
  const { format, prefix, level, mtime, worktreeAttributes } = asked;
  if (asked.list) {
    const served = ARCHIVE_FORMATS.filter(
      (name) => isOffered(config, name) && formatCommand(config, name) === undefined,
    );
    return yield encodeText(served.map((name) => `${name}\n`).join(""));
  }
  checkFormat(config, format, level);
  if (!isOffered(config, format))
    throw new GitError("forbidden", `the format ${quote(format)} is not served`);
  const [revision = "", ...paths] = asked.operands;
  const store = await asReplaced(visibleStore(stored, new RefView(call, stored)));
  yield* archiveObject(store, await findObject(store, config, revision), {
    ...settings.archiveOptions,
    ...{ format, prefix, level, mtime, worktreeAttributes },
    paths: paths.length > 0 ? paths : undefined,
    signal: channel.signal,
    onEntry: asked.verbose ? (path) => channel.say(`${path}\n`) : undefined,
  });
}

/** Serves `git archive --remote`. */
export async function uploadArchive(call: Call, store: Store): Promise<void> {
  const { channel, queue, settings } = call;
  const args = decodeArchiveRequest(await channel.readUntil());
  const ticket = queue.enter();
  try {
    await channel.send(encodeArchiveAcceptance());
    channel.startBand("side-band-64k");
    channel.keepAlive(settings.keepAlive);
    const asked = parseArchiveArguments(args);
    await ticket.begin(channel.signal);
    // Every chunk is work, so each takes a turn. Waiting for the client takes none.
    for await (const chunk of answer(call, store, asked)) {
      ticket.yield();
      await channel.sendData(chunk);
      await ticket.begin(channel.signal);
    }
    ticket.yield();
    await channel.endBand();
  } finally {
    ticket.release();
  }
}
