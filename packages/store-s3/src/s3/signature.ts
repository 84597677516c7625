// AWS's Signature Version 4. It is synchronous, since WebCrypto's two calls for each request cost more than sending it.

import { concatBytes, encodeText } from "@packwire/bytes";
import { digest, idFromBytes } from "@packwire/oid";
import type { S3Credentials } from "./options.ts";

const ALGORITHM = "AWS4-HMAC-SHA256";
const BLOCK_SIZE = 64;

type Fields = Readonly<Record<string, string | undefined>>;

/** `path` has been through `encodePart`, a name at a time. */
export interface Target {
  readonly method: string;
  readonly host: string;
  readonly path: string;
  readonly query: Fields;
}

export const encodePart = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);

function sorted(fields: Fields): [name: string, value: string][] {
  const given = Object.entries(fields).filter((field): field is [string, string] => field[1] !== undefined);
  return given.sort(([a], [b]) => (a < b ? -1 : 1));
}

export const encodeQuery = (query: Fields): string =>
  sorted(query)
    .map(([name, value]) => `${name}=${encodePart(value)}`)
    .join("&");

const hashOf = (bytes: Uint8Array): string => idFromBytes(digest(bytes, "sha256"));

function hmac(key: Uint8Array, text: string): Uint8Array {
  const block = new Uint8Array(BLOCK_SIZE);
  block.set(key.length > BLOCK_SIZE ? digest(key, "sha256") : key);
  const keyed = (pad: number, bytes: Uint8Array): Uint8Array =>
    digest(concatBytes([block.map((byte) => byte ^ pad), bytes]), "sha256");
  return keyed(0x5c, keyed(0x36, encodeText(text)));
}

/** Signs for one set of credentials, in one region. */
export class Signer {
  readonly #credentials: S3Credentials;
  readonly #region: string;
  /** The key is good for a day. */
  #last: { scope: string; key: Uint8Array } | undefined;

  constructor(credentials: S3Credentials, region: string) {
    this.#credentials = credentials;
    this.#region = region;
  }

  /** The headers to send. By the body's hash among them, the service refuses one that has been damaged. */
  headersFor(target: Target, given: Fields, body: Uint8Array, now: Date): Record<string, string> {
    const { time, credential } = this.#moment(now);
    const bodyHash = hashOf(body);
    const headers = sorted({
      ...given,
      host: target.host,
      "x-amz-content-sha256": bodyHash,
      "x-amz-date": time,
      "x-amz-security-token": this.#credentials.sessionToken || undefined,
    });
    const names = headers.map(([name]) => name).join(";");
    const signature = this.#sign(target, headers, bodyHash, now);
    return {
      ...Object.fromEntries(headers.filter(([name]) => name !== "host")),
      authorization: `${ALGORITHM} Credential=${credential}, SignedHeaders=${names}, Signature=${signature}`,
    };
  }

  /** The query of a link. */
  queryFor(target: Target, seconds: number, now: Date): string {
    const { time, credential } = this.#moment(now);
    const query = {
      "X-Amz-Algorithm": ALGORITHM,
      "X-Amz-Credential": credential,
      "X-Amz-Date": time,
      "X-Amz-Expires": String(seconds),
      "X-Amz-Security-Token": this.#credentials.sessionToken || undefined,
      "X-Amz-SignedHeaders": "host",
    };
    const signature = this.#sign({ ...target, query }, [["host", target.host]], "UNSIGNED-PAYLOAD", now);
    return `${encodeQuery(query)}&X-Amz-Signature=${signature}`;
  }

  #moment(now: Date): Record<"time" | "scope" | "credential", string> {
    const time = now.toISOString().replace(/[:-]|\.\d+/g, "");
    const scope = `${time.slice(0, 8)}/${this.#region}/s3/aws4_request`;
    return { time, scope, credential: `${this.#credentials.accessKeyId}/${scope}` };
  }

  #sign({ method, path, query }: Target, headers: [string, string][], bodyHash: string, now: Date): string {
    const { time, scope } = this.#moment(now);
    if (this.#last?.scope !== scope)
      this.#last = {
        scope,
        key: scope.split("/").reduce(hmac, encodeText(`AWS4${this.#credentials.secretAccessKey}`)),
      };
    const lines = headers.map(([name, value]) => `${name}:${value}\n`).join("");
    const request = [
      method,
      path,
      encodeQuery(query),
      lines,
      headers.map(([name]) => name).join(";"),
      bodyHash,
    ];
    const text = [ALGORITHM, time, scope, hashOf(encodeText(request.join("\n")))].join("\n");
    return idFromBytes(hmac(this.#last.key, text));
  }
}
