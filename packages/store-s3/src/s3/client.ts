import { decodeText, GitError, quote } from "@packwire/bytes";
import { digest, idFromBytes } from "@packwire/oid";
import { Setback } from "../retries.ts";
import { baseUrlOf, type S3Options } from "./options.ts";
import { Signer } from "./signer.ts";
import { textsOf } from "./xml.ts";

export interface S3Request {
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Uint8Array;
  /** The statuses other than 2xx that are answers, and not failures. 404 stands only for a missing key. */
  readonly expected?: readonly number[];
}

export interface S3Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Uint8Array;
}

/** What a request that was turned away undone is answered with, whatever its status. */
const REFUSALS = ["SlowDown", "ConditionalRequestConflict", "OperationAborted"];
/** A connection that went quiet, and a body that was damaged on the way. */
const MISHAPS = ["RequestTimeout", "IncompleteBody", "XAmzContentSHA256Mismatch", "InternalError"];
const EXPIRIES = ["ExpiredToken", "TokenRefreshRequired"];

/** As a signature has it. */
const encode = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);

function waitAskedBy(headers: Headers): number {
  const value = headers.get("retry-after") ?? "";
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

/** Sends signed requests to one bucket, once each, and says what kind of failure each failure is. */
export class S3Client {
  readonly label: string;
  readonly #base: string;
  readonly #signer: Signer;
  readonly #options: S3Options;

  constructor(options: S3Options) {
    const { region = "us-east-1" } = options;
    this.#base = baseUrlOf(options, region);
    this.#signer = new Signer(options.credentials, region);
    this.#options = options;
    this.label = `the bucket ${quote(options.bucket)} at ${new URL(this.#base).host}`;
  }

  link(key: string, seconds: number): Promise<string> {
    return this.#signer.link(this.#urlOf(key), seconds);
  }

  async send(method: string, key: string, request: S3Request = {}): Promise<S3Answer> {
    const answer = await this.#exchange(method, key, request);
    const { status } = answer;
    // Completing an upload takes long, so its status is sent first, and its failure afterwards.
    if (status < 300 && !(method === "POST" && decodeText(answer.body).includes("<Error>"))) return answer;
    const xml = decodeText(answer.body);
    const [code = ""] = textsOf(xml, "Code");
    if (request.expected?.includes(status) && (status !== 404 || code === "" || code === "NoSuchKey"))
      return answer;
    throw this.#failure(method, answer, code, textsOf(xml, "Message")[0]);
  }

  async #exchange(method: string, key: string, { query = {}, headers, body }: S3Request): Promise<S3Answer> {
    const { fetch: send = fetch, timeout = 60_000 } = this.#options;
    const pairs = Object.entries(query).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${encode(value)}`,
    );
    const url = this.#urlOf(key) + (pairs.length > 0 ? `?${pairs.join("&")}` : "");
    const signed = await this.#signer.headersFor(method, url, {
      ...headers,
      // By this the service refuses a body that has been damaged.
      "x-amz-content-sha256": idFromBytes(digest(body ?? new Uint8Array(0), "sha256")),
    });
    // A compressed answer has a weak ETag, on which no write can depend. Proxies change this header, so it is not signed.
    signed.set("accept-encoding", "identity");
    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(new Error(`no answer within ${timeout} ms`)), timeout);
    try {
      const init = { method, headers: signed, body, redirect: "manual", signal: limit.signal } as RequestInit;
      const response = await send(url, init);
      return {
        status: response.status,
        headers: response.headers,
        body: new Uint8Array(await response.arrayBuffer()),
      };
    } catch (cause) {
      const { message, cause: inner } = cause as Error;
      throw new Setback(`cannot reach ${this.label}: ${quote((inner as Error)?.message || message)}`, {
        cause,
      });
    } finally {
      clearTimeout(timer);
    }
  }

  #failure(method: string, { status, headers }: S3Answer, code: string, text: string | undefined): Error {
    const region = headers.get("x-amz-bucket-region");
    const hint = region && status < 403 ? ` (it is in the region ${quote(region)})` : "";
    const said = [code, text].filter(Boolean).join(": ");
    const message = `${this.label} answered a ${method} with ${status}${said && ` ${quote(said)}`}${hint}`;
    const wait = waitAskedBy(headers);
    if (status === 501) return new GitError("unsupported", message);
    if (
      status === 409 ||
      status === 429 ||
      REFUSALS.includes(code) ||
      (EXPIRIES.includes(code) && this.#signer.renew())
    )
      return new Setback(message, { isRefusal: true, wait });
    if (status >= 500 || status === 408 || MISHAPS.includes(code)) return new Setback(message, { wait });
    // Not `auth` or `not-found`: a server would take those to be about its client.
    return new GitError("io", message);
  }

  #urlOf(key: string): string {
    return this.#base + key.split("/").map(encode).join("/");
  }
}
