import { type ByteStream, collectBytes, GitError, quote } from "@packwire/bytes";
import { formatIdentity } from "@packwire/object";
import { isZeroId, type ObjectId } from "@packwire/oid";
import { type EncodePackOptions, encodePack } from "@packwire/packfile";
import { PacketReader, readSideBand } from "@packwire/pktline";
import {
  certificatePayload,
  decodePushReport,
  encodePushRequest,
  type PushCertificate,
  type PushReport,
  type RefCommand,
} from "@packwire/protocol";
import { currentIdentity, type Store } from "@packwire/store";
import { History, selectObjects } from "@packwire/walk";
import type { Session } from "../source/session.ts";
import { requireSupport } from "../source/support.ts";

export interface SendPackOptions extends Omit<EncodePackOptions, "ofsDeltas"> {
  /** Has the server update every ref or none. */
  atomic?: boolean;
  /** For the server's hooks. */
  pushOptions?: readonly string[];
  /** Finds commits below `tips` that the server has, though it does not list them. They are left out of the pack. */
  negotiate?: (tips: readonly ObjectId[]) => Promise<readonly ObjectId[]>;
  /** Signs the push. It gets the certificate's text, and returns an armoured detached signature. */
  sign?: (payload: Uint8Array) => string | Promise<string>;
  /** Whether to push unsigned to a server that takes no certificate. Default: false. */
  signOnlyIfAsked?: boolean;
  /** Who the certificate says is pushing. Default: the committer, now. */
  pusher?: string;
  /** Gets what the server and its hooks say, a line at a time, with its LF or CR. */
  onMessage?: (line: string) => void;
}

/** Fails with `unsupported` if the options need what the server lacks. */
export function checkPushSupport(session: Session, options: SendPackOptions): void {
  if (options.pushOptions?.some((option) => option.includes("\n")))
    throw new GitError("invalid-argument", "push options must not have new line characters");
  if (options.atomic) requireSupport(session, "atomic pushes", "atomic");
  if (options.pushOptions?.length) requireSupport(session, "push options", "push-options");
  if (options.sign && !options.signOnlyIfAsked) requireSupport(session, "signed pushes", "push-cert");
}

async function certify(
  session: Session,
  store: Store,
  commands: readonly RefCommand[],
  options: SendPackOptions,
): Promise<PushCertificate | undefined> {
  const { sign, pushOptions = [] } = options;
  const nonce = session.advertisement.capabilities.get("push-cert");
  if (!sign || nonce === undefined) return undefined;
  // The server chooses this part of what gets signed.
  if (!/^[\w./+=-]{1,256}$/.test(nonce))
    throw new GitError("protocol", `the server asked to sign the invalid nonce ${quote(nonce)}`);
  const pusher = options.pusher ?? formatIdentity(currentIdentity("committer", await store.readConfig()));
  const fields = { pusher, pushee: session.url.text, nonce, pushOptions, commands };
  return {
    ...fields,
    signature: (await sign(certificatePayload(fields))).replace(/\r\n/g, "\n").replace(/\n?$/, "\n"),
  };
}

/** Sends commands, and the objects that the server lacks for them. Returns its report, if it makes one. */
export async function sendPack(
  session: Session,
  store: Store,
  commands: readonly RefCommand[],
  options: SendPackOptions = {},
): Promise<PushReport | undefined> {
  const { pushOptions = [], signal, onProgress } = options;
  const { capabilities: offered, refs } = session.advertisement;
  const { hash, objects } = store;
  checkPushSupport(session, options);
  if (session.hash !== hash && !offered.supports("object-format", hash)) {
    throw new GitError(
      "unsupported",
      `the remote repository uses ${session.hash}, but this one uses ${hash}`,
    );
  }
  const capabilities = session.select(
    [
      ...["report-status-v2", "report-status", "side-band-64k"],
      ...(onProgress ? [] : ["quiet"]),
      ...(options.atomic ? ["atomic"] : []),
      ...(pushOptions.length > 0 ? ["push-options"] : []),
    ],
    hash,
  );

  const shallow = await store.readShallow();
  const include = commands.map(({ newId }) => newId).filter((id) => !isZeroId(id));
  const exclude: ObjectId[] = [];
  const common = (include.length > 0 && (await options.negotiate?.(include))) || [];
  // A repository that is yet to be made advertises a zero id, which may be in another hash.
  for (const id of new Set([...refs.map((ref) => ref.id), ...common]))
    if (!isZeroId(id) && (await objects.has(id))) exclude.push(id);
  let pack: ByteStream | undefined;
  if (include.length > 0) {
    // A partial clone would have to fetch the bases.
    const thin = options.thin !== false && !offered.supports("no-thin") && !objects.prefetch;
    const selection = { include, exclude, thin, excludeTips: shallow.length > 0, signal, onProgress };
    const contents = await selectObjects(new History(objects, shallow), selection);
    if (objects.prefetch) await objects.prefetch([...contents.ids]);
    pack = encodePack(objects, contents, { ...options, thin, ofsDeltas: offered.supports("ofs-delta") });
  }

  const certificate = await certify(session, store, commands, options);
  let reader = await session.request(
    encodePushRequest({ commands, capabilities, shallow, certificate, pushOptions }),
    pack,
  );
  if (capabilities.supports("side-band-64k")) {
    // The hooks that run after the report still have their say, so the band is read to its end.
    reader = new PacketReader(
      await collectBytes(readSideBand(reader, options.onMessage), { maxSize: 2 ** 28 }),
    );
  }
  if (capabilities.supports("report-status-v2") || capabilities.supports("report-status")) {
    return decodePushReport(await reader.readSection(), hash);
  }
  for await (const _ of reader);
  return undefined;
}
