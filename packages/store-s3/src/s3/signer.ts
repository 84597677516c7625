import { GitError } from "@packwire/bytes";
import { AwsV4Signer } from "aws4fetch";
import type { S3Credentials, S3Options } from "./options.ts";

const KEPT_MS = 5 * 60_000;
const MARGIN_MS = 60_000;

/** Signs requests and links with credentials that it keeps fresh. */
export class Signer {
  readonly #source: S3Options["credentials"];
  readonly #region: string;
  /** Signing keys. Each is good for one secret and one day. */
  readonly #keys = new Map<string, ArrayBuffer>();
  #current: Promise<S3Credentials> | undefined;
  #until = 0;

  constructor(source: S3Options["credentials"], region: string) {
    if (typeof source !== "function") checked(source);
    this.#source = source;
    this.#region = region;
  }

  /** Forgets credentials that have been refused as expired. False if there are no others to be had. */
  renew(): boolean {
    this.#current = undefined;
    return typeof this.#source === "function";
  }

  async headersFor(method: string, url: string, headers: Record<string, string>): Promise<Headers> {
    return (await this.#sign({ method, url, headers })).headers;
  }

  async link(url: string, seconds: number): Promise<string> {
    return (await this.#sign({ url: `${url}?X-Amz-Expires=${seconds}`, signQuery: true })).url.href;
  }

  async #sign(request: {
    url: string;
    method?: string;
    headers?: Record<string, string>;
    signQuery?: boolean;
  }) {
    const { accessKeyId, secretAccessKey, sessionToken } = await this.#credentials();
    const settings = { accessKeyId, secretAccessKey, sessionToken, service: "s3", region: this.#region };
    return new AwsV4Signer({ ...request, ...settings, cache: this.#keys }).sign();
  }

  #credentials(): Promise<S3Credentials> {
    if (this.#current && Date.now() < this.#until) return this.#current;
    this.#until = Date.now() + KEPT_MS;
    this.#keys.clear();
    const asking = async (): Promise<S3Credentials> => {
      const credentials = checked(typeof this.#source === "function" ? await this.#source() : this.#source);
      this.#until = Math.min(this.#until, (credentials.expiration?.getTime() ?? Infinity) - MARGIN_MS);
      return credentials;
    };
    this.#current = asking().catch((error) => {
      this.#current = undefined;
      throw error;
    });
    return this.#current;
  }
}

/** The platform's complaint about a header would quote it. */
function checked(credentials: S3Credentials): S3Credentials {
  const { accessKeyId, secretAccessKey, sessionToken } = credentials ?? {};
  const isWord = (text: unknown): boolean => typeof text === "string" && /^[!-~]+$/.test(text);
  if (isWord(accessKeyId) && typeof secretAccessKey === "string" && (!sessionToken || isWord(sessionToken)))
    return credentials;
  throw new GitError(
    "invalid-argument",
    "the credentials need an accessKeyId and a secretAccessKey, as plain text",
  );
}
