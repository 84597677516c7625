import { type ByteStream, collectBytes } from "@packwire/bytes";
import type { LargeFile, LargeFileStore } from "@packwire/store";
import { type Action, type BatchObject, LONGEST_MESSAGE, type Operation } from "./batch.ts";
import type { LfsAddress } from "./discovery.ts";
import { postJson, type SessionOptions, send } from "./session.ts";
import { BatchSession } from "./transfer/batch-session.ts";
import { FinalFailure, type Move, type QueueOptions, TransferQueue } from "./transfer/queue.ts";
import { delayAfter, pause, transferMayPass } from "./transfer/retries.ts";

/** Somewhere that large files are kept. */
export interface LfsRemote {
  /** Each is checked against its id before it is stored. */
  download(files: readonly LargeFile[], into: LargeFileStore): Promise<void>;
  /** Sends those that the remote lacks. */
  upload(files: readonly LargeFile[], from: Pick<LargeFileStore, "stream">): Promise<void>;
}

export interface ConnectLfsOptions extends SessionOptions, QueueOptions {}

/** Another store on this machine. */
export function localLfsRemote(store: LargeFileStore): LfsRemote {
  async function copy(
    files: readonly LargeFile[],
    from: Pick<LargeFileStore, "stream">,
    to: LargeFileStore,
  ): Promise<void> {
    const present = await to.sizes(files.map(({ id }) => id));
    for (const file of files)
      if (present.get(file.id) !== file.size) await to.write(from.stream(file.id), file);
  }
  return {
    download: (files, into) => copy(files, store, into),
    upload: (files, from) => copy(files, from, store),
  };
}

const drain = (body: ByteStream): Promise<unknown> => collectBytes(body, { maxSize: LONGEST_MESSAGE });

/** A client of the batch API, with basic transfers. It connects for each call. */
export function connectLfs(address: LfsAddress, options: ConnectLfsOptions): LfsRemote {
  const { maxVerifies = 3, signal } = options;

  async function transfer(
    operation: Operation,
    files: readonly LargeFile[],
    mover: (session: BatchSession) => Move,
  ): Promise<void> {
    const session = new BatchSession(address, operation, options);
    await new TransferQueue(session, operation, mover(session), options)
      .run(files)
      .finally(() => session.close());
  }

  /** Its failure is final. Asked again, the server might say that it has the file, and so pass over the check. */
  async function verify(
    session: BatchSession,
    { id, size }: LargeFile,
    link: Action,
    object: BatchObject,
  ): Promise<void> {
    for (let failures = 1; ; failures++) {
      try {
        await drain(await postJson(await session.sessionFor(link, object), link, { oid: id, size }));
        return;
      } catch (cause) {
        const delay = delayAfter(cause, failures, { ...options, maxRetries: maxVerifies - 1 });
        if (delay === undefined || !transferMayPass(cause)) throw new FinalFailure("", { cause });
        await pause(delay, signal);
      }
    }
  }

  async function put(
    session: BatchSession,
    from: Pick<LargeFileStore, "stream">,
    ...[file, link, object]: Parameters<Move>
  ): Promise<void> {
    let unreadable: FinalFailure | undefined;
    async function* read(): AsyncGenerator<Uint8Array> {
      try {
        yield* from.stream(file.id);
      } catch (cause) {
        unreadable = new FinalFailure("", { cause });
        throw cause;
      }
    }
    const headers = { "content-type": "application/octet-stream", "content-length": String(file.size) };
    const request = { headers, body: { [Symbol.asyncIterator]: read }, rewinds: true };
    await send(await session.sessionFor(link, object), "PUT", link, request).then(drain, (error) =>
      Promise.reject(unreadable ?? error),
    );
    if (object.actions?.verify) await verify(session, file, object.actions.verify, object);
  }

  return {
    download: (files, into) =>
      transfer("download", files, (session) => async (file, link, object) => {
        await into.write(await send(await session.sessionFor(link, object), "GET", link), file);
      }),
    upload: (files, from) =>
      transfer(
        "upload",
        files,
        (session) =>
          (...move) =>
            put(session, from, ...move),
      ),
  };
}
