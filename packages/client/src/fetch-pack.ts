import { type ByteStream, GitError } from "@packwire/bytes";
import type { FsckOptions } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { readSideBand } from "@packwire/pktline";
import {
  decodeAcknowledgment,
  encodeFetchArguments,
  encodeHaves,
  encodeUploadRequest,
  readFetchResponse,
} from "@packwire/protocol";
import type { Store, WritePackOptions } from "@packwire/store";
import type { Session } from "./session.ts";

export interface FetchPackOptions extends Omit<WritePackOptions, "checks"> {
  /** Checks each object as `git fsck` would. */
  fsck?: FsckOptions;
  /** Gets the server's progress a line at a time, with its LF or CR. Without it, the server is asked for none. */
  onMessage?: (line: string) => void;
  onWarning?: (message: string) => void;
}

interface Download {
  readonly pack: ByteStream;
  readonly shallow: readonly ObjectId[];
}

/** Brings `wants` and all that they reach into the store, or fails and leaves it as it was. No ref changes. */
export async function fetchPack(
  session: Session,
  store: Store,
  wants: readonly ObjectId[],
  options: FetchPackOptions = {},
): Promise<void> {
  if (session.hash !== store.hash) {
    throw new GitError(
      "unsupported",
      `the remote repository uses ${session.hash}, but this one uses ${store.hash}`,
    );
  }
  const distinct = [...new Set(wants)];
  if (distinct.length === 0) return;
  const { pack, shallow } = await (session.advertisement.version === 2 ? requestV2 : requestV0)(
    session,
    distinct,
    options,
  );
  const quarantine = await store.objects.quarantine();
  try {
    const { warnings } = await quarantine.writePack(pack, {
      ...options,
      checks: { links: true, shallow, fsck: options.fsck },
    });
    for (const { object, id, message } of warnings)
      options.onWarning?.(`object ${object}: ${id}: ${message}`);
    for (const id of distinct) {
      if (!(await quarantine.has(id)))
        throw new GitError("missing-object", `the remote did not send ${id}, which was asked for`);
    }
    const add: ObjectId[] = [];
    for (const id of shallow) if (await quarantine.has(id)) add.push(id);
    await store.updateShallow({ add });
    await quarantine.commit();
  } finally {
    await quarantine.rollback();
  }
}

async function requestV2(
  session: Session,
  wants: readonly ObjectId[],
  { onMessage }: FetchPackOptions,
): Promise<Download> {
  const request = { wants, thinPack: true, ofsDelta: true, noProgress: !onMessage, done: true };
  const reader = await session.command("fetch", encodeFetchArguments(request));
  const { shallowInfo, packFollows } = await readFetchResponse(reader, session.hash);
  if (!packFollows) throw new GitError("protocol", "the server sent no pack");
  return { pack: readSideBand(reader, onMessage), shallow: shallowInfo?.shallow ?? [] };
}

async function requestV0(
  session: Session,
  wants: readonly ObjectId[],
  { onMessage }: FetchPackOptions,
): Promise<Download> {
  const wanted = ["multi_ack_detailed", "multi_ack", "side-band-64k", "side-band", "thin-pack", "ofs-delta"];
  const capabilities = session.select(onMessage ? wanted : [...wanted, "no-progress"]);
  const reader = await session.request([
    ...encodeUploadRequest({ wants, capabilities }),
    ...encodeHaves({ haves: [], done: true }),
  ]);
  decodeAcknowledgment(await reader.read(), session.hash);
  const banded = capabilities.supports("side-band-64k") || capabilities.supports("side-band");
  return {
    pack: banded ? readSideBand(reader, onMessage) : reader.rest(),
    shallow: session.advertisement.shallow,
  };
}
