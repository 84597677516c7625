import { decodeText, GitError, quote } from "@packwire/bytes";
import { exchange } from "#exchange";
import { Setback } from "../retries.ts";
import { type Answer, type Exchange, exchangeBy } from "./exchange/exchange.ts";
import { Keyring } from "./keyring.ts";
import { baseUrlOf, type S3Options } from "./options.ts";
import { encodePart, encodeQuery, type Target } from "./signature.ts";
import { textsOf } from "./xml.ts";

export interface S3Request {
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Uint8Array;
  /** The statuses other than 2xx that are answers, and not failures. 404 stands only for a missing key. */
  readonly expected?: readonly number[];
}

/** What a request that was turned away undone is answered with, whatever its status. */
const REFUSALS = ["SlowDown", "ConditionalRequestConflict", "OperationAborted"];
/** A connection that went quiet, and a body that was damaged on the way. */
const MISHAPS = ["RequestTimeout", "IncompleteBody", "XAmzContentSHA256Mismatch", "InternalError"];
const EXPIRIES = ["ExpiredToken", "TokenRefreshRequired"];

function waitAskedBy({ header }: Answer): number {
  const value = header("retry-after") ?? "";
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

/** Sends signed requests to one bucket, once each, and says what kind of failure each failure is. */
export class S3Client {
  readonly label: string;
  readonly #base: URL;
  readonly #keyring: Keyring;
  readonly #exchange: Exchange;
  readonly #timeout: number;

  constructor(options: S3Options) {
    const { region = "us-east-1", timeout = 60_000 } = options;
    this.#base = new URL(baseUrlOf(options, region));
    this.#keyring = new Keyring(options.credentials, region);
    this.#exchange = options.fetch ? exchangeBy(options.fetch) : exchange;
    this.#timeout = timeout;
    this.label = `the bucket ${quote(options.bucket)} at ${this.#base.host}`;
  }

  async link(key: string, seconds: number): Promise<string> {
    const target = this.#targetOf("GET", key);
    return `${this.#base.origin}${target.path}?${(await this.#keyring.signer()).queryFor(target, seconds, new Date())}`;
  }

  async send(method: string, key: string, request: S3Request = {}): Promise<Answer> {
    const answer = await this.#ask(this.#targetOf(method, key, request.query), request);
    const { status } = answer;
    // Completing an upload takes long, so its status is sent first, and its failure afterwards.
    if (status < 300 && !(method === "POST" && decodeText(answer.body).includes("<Error>"))) return answer;
    const xml = decodeText(answer.body);
    const [code = ""] = textsOf(xml, "Code");
    if (request.expected?.includes(status) && (status !== 404 || code === "" || code === "NoSuchKey"))
      return answer;
    throw this.#failure(method, answer, code, textsOf(xml, "Message")[0]);
  }

  async #ask(target: Target, { headers: given = {}, body }: S3Request): Promise<Answer> {
    const headers = (await this.#keyring.signer()).headersFor(
      target,
      given,
      body ?? new Uint8Array(0),
      new Date(),
    );
    // A compressed answer has a weak ETag, on which no write can depend. Proxies change this header, so it is not signed.
    headers["accept-encoding"] = "identity";
    const query = encodeQuery(target.query);
    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(new Error(`${this.#timeout} ms have passed`)), this.#timeout);
    try {
      const url = `${this.#base.origin}${target.path}${query && `?${query}`}`;
      return await this.#exchange(url, { method: target.method, headers, body, signal: limit.signal });
    } catch (cause) {
      throw this.#unanswered(cause as Error);
    } finally {
      clearTimeout(timer);
    }
  }

  #unanswered(cause: Error): Error {
    const { message } = (cause.cause as Error | undefined)?.message ? (cause.cause as Error) : cause;
    if (/wrong version number|packet length too long/.test(message))
      return new GitError("invalid-config", `${this.label} does not speak TLS: its endpoint may be http://`, {
        cause,
      });
    return new Setback(`no answer from ${this.label}: ${quote(message)}`, { cause });
  }

  #failure(method: string, answer: Answer, code: string, text: string | undefined): Error {
    const [{ status }, region] = [answer, answer.header("x-amz-bucket-region")];
    const hint = region && status < 403 ? ` (it is in the region ${quote(region)})` : "";
    const said = [code, text].filter(Boolean).join(": ");
    const message = `${this.label} answered a ${method} with ${status}${said && ` ${quote(said)}`}${hint}`;
    const wait = waitAskedBy(answer);
    if (status === 501) return new GitError("unsupported", message);
    if (
      status === 409 ||
      status === 429 ||
      REFUSALS.includes(code) ||
      (EXPIRIES.includes(code) && this.#keyring.renew())
    )
      return new Setback(message, { isRefusal: true, wait });
    if (status >= 500 || status === 408 || MISHAPS.includes(code)) return new Setback(message, { wait });
    // Not `auth` or `not-found`: a server would take those to be about its client.
    return new GitError("invalid-config", message);
  }

  #targetOf(method: string, key: string, query: Target["query"] = {}): Target {
    const { host, pathname } = this.#base;
    return { method, host, path: pathname + key.split("/").map(encodePart).join("/"), query };
  }
}
