import {
  type ByteStream,
  collectBytes,
  GitError,
  isGitError,
  type OperationOptions,
  quote,
} from "@packwire/bytes";
import type { RemoteUrl, Transport, WebSession } from "@packwire/protocol";
import type { LargeFile, LargeFileStore } from "@packwire/store";
import { type BatchObject, LONGEST_MESSAGE, type Operation, readMessage } from "./batch.ts";
import type { LfsAddress } from "./discovery.ts";
import { openApi, postJson, send } from "./session.ts";

/** Somewhere that large files are kept. */
export interface LfsRemote {
  /** Each is checked against its id before it is stored. */
  download(files: readonly LargeFile[], into: LargeFileStore): Promise<void>;
  /** Sends those that the remote lacks. */
  upload(files: readonly LargeFile[], from: Pick<LargeFileStore, "stream">): Promise<void>;
}

export interface ConnectLfsOptions extends OperationOptions {
  /** Gives the HTTP transport, and for an SSH address that one too. */
  transportFor(url: RemoteUrl): Transport | Promise<Transport>;
  /** How many files move at once. Default: 8. */
  concurrency?: number;
}

const BATCH_SIZE = 100;
const ATTEMPTS = 3;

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

type Move = (session: WebSession, file: LargeFile, actions: BatchObject["actions"]) => Promise<void>;

/** A client of the batch API, with basic transfers. It connects for each call. */
export function connectLfs(address: LfsAddress, options: ConnectLfsOptions): LfsRemote {
  const { onProgress, concurrency = 8 } = options;

  /** Asks about some files, and moves them. Those that are done leave `pending`. */
  async function runBatch(
    operation: Operation,
    pending: Set<LargeFile>,
    move: Move,
    onMoved: () => void,
  ): Promise<void> {
    const { url, session, at } = await openApi(address, operation, options);
    try {
      const request = {
        operation,
        transfers: ["basic"],
        objects: Array.from(pending, ({ id, size }) => ({ oid: id, size })),
        hash_algo: "sha256",
      };
      const answer = await postJson(session, at("objects/batch"), request).catch((cause) => {
        throw isGitError(cause, "not-found")
          ? new GitError("unsupported", `there is no Git LFS server at ${quote(url.text)}`, { cause })
          : cause;
      });
      const { objects, transfer } = await readMessage(answer);
      if (!Array.isArray(objects) || (transfer || "basic") !== "basic")
        throw new GitError("protocol", `${quote(url.text)} did not offer basic transfers`);
      const byId = new Map((objects as (BatchObject | null)[]).map((object) => [object?.oid, object]));
      const queue = [...pending];
      async function work(): Promise<void> {
        for (let file = queue.shift(); file; file = queue.shift()) {
          const { actions, error } = byId.get(file.id) ?? {
            error: { code: 0, message: "it was left out of the answer" },
          };
          if (error)
            throw new GitError(
              error.code === 404 || error.code === 410 ? "missing-object" : "remote",
              `cannot ${operation} the large file ${file.id}: ${quote(String(error.message))}`,
            );
          await move(session, file, actions);
          pending.delete(file);
          onMoved();
        }
      }
      const workers = Array.from({ length: Math.max(concurrency, 1) }, work);
      await Promise.allSettled(workers);
      await Promise.all(workers);
    } finally {
      await session.close();
    }
  }

  async function transfer(operation: Operation, files: readonly LargeFile[], move: Move): Promise<void> {
    let done = 0;
    for (let start = 0; start < files.length; start += BATCH_SIZE) {
      const pending = new Set(files.slice(start, start + BATCH_SIZE));
      for (let attempt = 1; pending.size > 0; attempt++) {
        const before = done;
        try {
          await runBatch(operation, pending, move, () =>
            onProgress?.({ phase: "large-files", done: ++done, total: files.length }),
          );
        } catch (error) {
          // A login that has worked may have expired since, and a new batch brings a new one.
          const mayPass =
            isGitError(error, "network") ||
            (isGitError(error, "auth") && pending.size < files.length - before);
          if (!mayPass || attempt === ATTEMPTS) throw error;
        }
      }
    }
  }

  return {
    download: (files, into) =>
      transfer("download", files, async (session, file, actions) => {
        if (!actions?.download)
          throw new GitError("protocol", `the server did not say where the large file ${file.id} is`);
        await into.write(await send(session, "GET", actions.download), file);
      }),
    upload: (files, from) =>
      transfer("upload", files, async (session, { id, size }, actions) => {
        if (!actions?.upload) return;
        const headers = { "content-type": "application/octet-stream", "content-length": String(size) };
        const drain = (body: ByteStream): Promise<unknown> =>
          collectBytes(body, { maxSize: LONGEST_MESSAGE });
        await drain(await send(session, "PUT", actions.upload, headers, from.stream(id)));
        if (actions.verify) await drain(await postJson(session, actions.verify, { oid: id, size }));
      }),
  };
}
