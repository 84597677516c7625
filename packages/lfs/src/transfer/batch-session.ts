import { GitError, isGitError, quote } from "@packwire/bytes";
import { parseRemoteUrl, type WebSession } from "@packwire/protocol";
import type { LargeFile } from "@packwire/store";
import { type Action, type BatchObject, type Operation, readMessage } from "../batch.ts";
import type { LfsAddress } from "../discovery.ts";
import { type Api, openApi, openSession, postJson, refusalOf, type SessionOptions } from "../session.ts";
import { hasExpired } from "./links.ts";
import { batchMayPass, delayAfter, pause, type RetryOptions } from "./retries.ts";

/** What a server has said of some files, by id. */
export interface BatchAnswer {
  readonly objects: ReadonlyMap<string | undefined, BatchObject | null>;
  readonly askedAt: number;
  readonly answeredAt: number;
}

/** The connections of one transfer: to the API, and to wherever its links lead. A login lasts as long as they do. */
export class BatchSession {
  readonly #address: LfsAddress;
  readonly #operation: Operation;
  readonly #options: SessionOptions & RetryOptions;
  readonly #storage = new Map<string, Promise<WebSession>>();
  /** The origins at which a link has asked for a login. */
  readonly #guarded = new Set<string>();
  #api: (Api & { hasAnswered?: boolean }) | undefined;
  #hasAnswered = false;

  constructor(address: LfsAddress, operation: Operation, options: SessionOptions & RetryOptions) {
    this.#address = address;
    this.#operation = operation;
    this.#options = options;
  }

  /** It may connect anew, so no file may be under way. */
  async ask(files: readonly LargeFile[]): Promise<BatchAnswer> {
    for (let failures = 1; ; failures++) {
      if (this.#api?.grant && hasExpired(this.#api.grant, this.#api.openedAt)) await this.close();
      try {
        return await this.#ask(files);
      } catch (error) {
        // What SSH has granted may run out without having said when.
        const isStale = isGitError(error, "auth") && this.#api?.grant && this.#api.hasAnswered;
        const mayPass = isStale || batchMayPass(error, this.#hasAnswered);
        const delay = mayPass ? delayAfter(error, failures, this.#options) : undefined;
        if (delay === undefined) throw error;
        if (isStale || isGitError(error, "timeout")) await this.close();
        await pause(delay, this.#options.signal);
      }
    }
  }

  /** For the requests of an action. Another origin is reached with its own settings, and none of the remote's logins. */
  async sessionFor({ href }: Action, { authenticated }: BatchObject): Promise<WebSession> {
    const { url, session: own } = this.#api!;
    if (!URL.canParse(href) || !/^https?:/i.test(href))
      throw new GitError("protocol", `${quote(url.text)} named something that is not an HTTP URL`);
    const { origin, pathname, searchParams } = new URL(href);
    const api = new URL(url.text);
    if (origin !== api.origin && !this.#storage.has(origin))
      this.#storage.set(origin, openSession({ url: parseRemoteUrl(origin), foreign: true }, this.#options));
    const session = (await this.#storage.get(origin)) ?? own;
    const needsNone = authenticated === true || Boolean(searchParams.get("token"));
    const isBelowApi = origin === api.origin && pathname.startsWith(api.pathname.replace(/\/*$/, "/"));
    const request: WebSession["request"] = (given) => {
      // As in git-lfs, the API's login goes elsewhere only when it is asked for.
      const anonymous = needsNone || !(isBelowApi || this.#guarded.has(origin));
      return session.request({ ...given, anonymous, once: true }).catch((error) => {
        if (!anonymous || needsNone || given.headers.authorization || refusalOf(error).status !== 401)
          throw error;
        this.#guarded.add(origin);
        return request(given);
      });
    };
    return { request, close: async () => {} };
  }

  /** The next `ask` connects again. */
  async close(): Promise<void> {
    const sessions = [this.#api?.session, ...this.#storage.values()];
    this.#api = undefined;
    this.#storage.clear();
    await Promise.allSettled(sessions.map(async (session) => (await session)?.close()));
  }

  async #ask(files: readonly LargeFile[]): Promise<BatchAnswer> {
    this.#api ??= await openApi(this.#address, this.#operation, this.#options);
    const { url, session, at } = this.#api;
    const request = {
      operation: this.#operation,
      transfers: ["basic"],
      ref: this.#options.ref === undefined ? undefined : { name: this.#options.ref },
      objects: files.map(({ id, size }) => ({ oid: id, size })),
      hash_algo: "sha256",
    };
    const askedAt = Date.now();
    const answer = await postJson(session, at("objects/batch"), request, { once: true }).catch((cause) => {
      throw isGitError(cause, "not-found") || refusalOf(cause).status === 501
        ? new GitError("unsupported", `there is no Git LFS server at ${quote(url.text)}`, { cause })
        : cause;
    });
    const { objects, transfer, hash_algo } = await readMessage(answer);
    if (!Array.isArray(objects) || (transfer || "basic") !== "basic")
      throw new GitError("protocol", `${quote(url.text)} did not offer basic transfers`);
    if ((hash_algo || "sha256") !== "sha256")
      throw new GitError(
        "protocol",
        `${quote(url.text)} names large files by ${quote(String(hash_algo))}, not by SHA-256`,
      );
    this.#hasAnswered = true;
    this.#api.hasAnswered = true;
    const byId = new Map((objects as (BatchObject | null)[]).map((object) => [object?.oid, object]));
    return { objects: byId, askedAt, answeredAt: Date.now() };
  }
}
