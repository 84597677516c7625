import { GitError, quote } from "@packwire/bytes";
import type { S3Credentials, S3Options } from "./options.ts";
import { Signer } from "./signature.ts";

const KEPT_MS = 5 * 60_000;
const MARGIN_MS = 60_000;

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

/** Keeps a signer whose credentials are fresh. */
export class Keyring {
  readonly #source: S3Options["credentials"];
  readonly #region: string;
  #current: Promise<Signer> | undefined;
  #until = 0;

  constructor(source: S3Options["credentials"], region: string) {
    if (typeof source !== "function") checked(source);
    this.#source = source;
    this.#region = region;
  }

  signer(): Promise<Signer> {
    if (this.#current && Date.now() < this.#until) return this.#current;
    this.#until = Date.now() + KEPT_MS;
    this.#current = this.#ask().catch((error) => {
      this.#current = undefined;
      throw error;
    });
    return this.#current;
  }

  /** Forgets credentials that have been refused as expired. False if there are no others to be had. */
  renew(): boolean {
    this.#current = undefined;
    return typeof this.#source === "function";
  }

  async #ask(): Promise<Signer> {
    const source = this.#source;
    const given = await (async () => (typeof source === "function" ? source() : source))().catch((cause) => {
      throw new GitError(
        "io",
        `cannot get credentials for the bucket: ${quote(String(cause?.message ?? cause))}`,
        { cause },
      );
    });
    const credentials = checked(given);
    // One that has been through JSON is text.
    const expiry = new Date(credentials.expiration ?? Number.NaN).getTime() || Infinity;
    this.#until = Math.min(this.#until, expiry - MARGIN_MS);
    return new Signer(credentials, this.#region);
  }
}
