import { type ByteStream, GitError, isGitError, limitExceeded, quote } from "@packwire/bytes";
import type { FileLock } from "@packwire/store";
import { MEDIA_TYPE, type Operation, readMessage } from "../batch.ts";
import type { LfsAddress } from "../discovery.ts";
import { type Api, openApi, postJson, refusalOf, type SessionOptions, send } from "../session.ts";
import { decodeLock } from "./message.ts";

export interface LfsLocksOptions extends SessionOptions {
  /** Of one listing. Default: 10,000. */
  maxPages?: number;
}

/** A server's locks. A server that has no such API fails as `unsupported`. */
export interface LfsLocks {
  /** Fails with `locked` if anyone has locked the path already. */
  lock(path: string): Promise<FileLock>;
  /** Takes a lock's id. Another user's needs `force`, and the server's leave. Fails with `not-found`. */
  unlock(id: string, options?: { force?: boolean }): Promise<FileLock>;
  list(filter?: { path?: string; id?: string }): AsyncIterable<FileLock>;
  /** Every lock, and whether it is this user's. It needs write access. */
  verify(): AsyncIterable<FileLock & { readonly isOurs: boolean }>;
}

type Message = Record<string, unknown>;

const unlessAbsent = ({ url }: Api, answer: Promise<ByteStream>): Promise<Message> =>
  answer.then(readMessage, (cause) => {
    if (!isGitError(cause, "not-found") && refusalOf(cause).status !== 501) throw cause;
    throw new GitError("unsupported", `there are no Git LFS locks at ${quote(url.text)}: ${cause.message}`, {
      cause,
    });
  });

/** Servers that are written in Go give null for an empty list. */
function decodeLocks(list: unknown): FileLock[] {
  if (list === null || Array.isArray(list)) return (list ?? []).map(decodeLock);
  throw new GitError("protocol", "the Git LFS server did not answer with a list of locks");
}

function checkText(text: string, what: string): string {
  if (typeof text === "string" && !/^\.{0,2}$|\p{Surrogate}/u.test(text)) return text;
  throw new GitError("invalid-argument", `${quote(String(text))} cannot be the ${what} of a lock`);
}

/** A client of the locking API. It connects for each call. */
export function connectLfsLocks(address: LfsAddress, options: LfsLocksOptions): LfsLocks {
  const { maxPages = 10_000 } = options;
  const ref = options.ref === undefined ? undefined : { name: options.ref };

  async function change(post: (api: Api) => Promise<Message>): Promise<FileLock> {
    const api = await openApi(address, "upload", options);
    return decodeLock((await post(api).finally(() => api.session.close())).lock);
  }

  async function* pages(
    operation: Operation,
    ask: (api: Api, cursor: string | undefined) => Promise<ByteStream>,
  ): AsyncIterable<Message> {
    const api = await openApi(address, operation, options);
    try {
      for (let count = 0, cursor: string | undefined; count < maxPages; count++) {
        const page = await unlessAbsent(api, ask(api, cursor));
        yield page;
        if (!page.next_cursor) return;
        if (typeof page.next_cursor !== "string" || page.next_cursor === cursor)
          throw new GitError("protocol", `${quote(api.url.text)} gave a cursor that leads to no other page`);
        cursor = page.next_cursor;
      }
      throw limitExceeded("the list of locks", "maxPages", maxPages);
    } finally {
      await api.session.close();
    }
  }

  async function* list({ path, id }: { path?: string; id?: string } = {}): AsyncIterable<FileLock> {
    function ask({ session, at }: Api, cursor: string | undefined): Promise<ByteStream> {
      const query = new URLSearchParams();
      for (const [key, value] of Object.entries({ path, id }))
        if (value !== undefined) query.set(key, checkText(value, key));
      if (ref) query.set("refspec", ref.name);
      if (cursor) query.set("cursor", cursor);
      return send(session, "GET", at(`locks?${query}`.replace(/\?$/, "")), {
        headers: { accept: MEDIA_TYPE },
      });
    }
    for await (const page of pages("download", ask)) yield* decodeLocks(page.locks);
  }

  /** A transport passes on only the message of a refusal, so the holder is asked for. */
  async function conflictOver(path: string, cause: unknown): Promise<GitError> {
    try {
      for await (const { owner } of list({ path }))
        if (owner) return new GitError("locked", `${quote(path)} is locked by ${quote(owner)}`, { cause });
    } catch (error) {
      if (isGitError(error, "aborted")) throw error;
    }
    return new GitError("locked", `${quote(path)} is locked`, { cause });
  }

  return {
    list,
    async lock(path) {
      const request = { path: checkText(path, "path"), ref };
      return change((api) => unlessAbsent(api, postJson(api.session, api.at("locks"), request))).catch(
        async (error) =>
          Promise.reject(refusalOf(error).status === 409 ? await conflictOver(path, error) : error),
      );
    },
    async unlock(id, { force = false } = {}) {
      const resource = `locks/${encodeURIComponent(checkText(id, "id"))}/unlock`;
      return change((api) =>
        unlessAbsent(api, postJson(api.session, api.at(resource), { force, ref })).catch((error) => {
          if (!isGitError(error?.cause, "not-found")) throw error;
          throw new GitError("not-found", `there is no lock ${quote(id)} at ${quote(api.url.text)}`, {
            cause: error.cause,
          });
        }),
      );
    },
    async *verify() {
      const ask = ({ session, at }: Api, cursor: string | undefined): Promise<ByteStream> =>
        postJson(session, at("locks/verify"), { cursor, ref });
      for await (const { ours, theirs } of pages("upload", ask)) {
        for (const lock of decodeLocks(ours)) yield { ...lock, isOurs: true };
        for (const lock of decodeLocks(theirs)) yield { ...lock, isOurs: false };
      }
    },
  };
}
