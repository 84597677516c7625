import type { ByteStream } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import type { RemoteUrl } from "../url.ts";

/** The server's side of a fetch, and of a push. */
export type ServiceName = "git-upload-pack" | "git-receive-pack";

export interface ConnectOptions {
  service: ServiceName;
  /** Asks for `git-upload-archive` in place of `git-upload-pack`. Only a transport that has `archives` is given this. */
  archive?: boolean;
  /** The version to ask for. The advertisement says which one the server chose. */
  version: ProtocolVersion;
  /** Ends the connection, whenever it fires. */
  signal?: AbortSignal;
}

/** Reaches a server. It moves bytes, and knows nothing of what they mean. */
export interface Transport {
  /** Whether `connect` understands `archive`. */
  readonly archives?: boolean;
  connect(url: RemoteUrl, options: ConnectOptions): Promise<Connection>;
  /** Over SSH: runs a program with the repository's path and then `args`, and returns what it prints. */
  run?(
    url: RemoteUrl,
    program: string,
    args: readonly string[],
    options: { signal?: AbortSignal },
  ): Promise<string>;
  /** Over HTTP. A `foreign` URL gets no header or credential that was not chosen by looking at the URL. */
  openWeb?(url: RemoteUrl, options: { signal?: AbortSignal; foreign?: boolean }): Promise<WebSession>;
}

export interface WebRequest {
  readonly method: "GET" | "POST" | "PUT";
  readonly url: string;
  /** With names in lower case. Without `authorization`, the session logs in as it would for Git. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: Uint8Array | ByteStream;
  /** The stream starts anew each time that it is iterated, so it can follow a redirect or a login. */
  readonly rewinds?: boolean;
  /** The URL or the headers carry all the authority that is needed, so the session does not log in. */
  readonly anonymous?: boolean;
  /** The caller does the retrying. */
  readonly once?: boolean;
}

/** Plain HTTP requests, with a transport's credentials, proxies and certificates. */
export interface WebSession {
  /**
   * The body of a successful answer, which the caller reads. Any other is a `GitError`, whose `cause` has the `status`
   * and, in milliseconds, any `retryAfter`.
   */
  request(request: WebRequest): Promise<ByteStream>;
  close(): Promise<void>;
}

export interface Connection {
  /** Whether each request gets an answer of its own from a server that remembers nothing, as over HTTP. */
  readonly stateless: boolean;
  /**
   * The server's bytes, starting with its advertisement. On a stateless connection the stream ends there, and
   * after each `send` this gives the answer to it. On any other, call it once.
   */
  receive(): ByteStream;
  /**
   * Resolves once the request is sent and, on a stateless connection, its answer has begun. On any other, a server
   * that has stopped reading is no failure: what it said last is still to be received.
   */
  send(request: Uint8Array | ByteStream): Promise<void>;
  /**
   * Present if the server is dumb: it speaks no protocol, and only serves a repository's files. `receive` then gives
   * `info/refs`. Resolves to undefined if there is no such file.
   */
  readonly readFile?: (path: string) => Promise<ByteStream | undefined>;
  /** On a stateful connection: says that nothing more will be sent, and goes on receiving. */
  finish?(): void;
  /** Where the server is a program: after `finish`, waits for it to end, and rejects if it failed. */
  checkExit?(): Promise<void>;
  close(): Promise<void>;
}
