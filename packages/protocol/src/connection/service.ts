import { type ByteStream, GitError, isGitError } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import { encodePacket } from "@packwire/pktline";
import type { ServiceName } from "./transport.ts";

/** What a client showed to say who it is. A key has been proved to be the client's. */
export type Login =
  | { readonly type: "password"; readonly username: string; readonly password: string }
  | { readonly type: "token"; readonly token: string }
  /** `key` is its type and its base64, as in `authorized_keys`. */
  | { readonly type: "key"; readonly username: string; readonly key: string };

/** Who is at the other end. */
export interface Peer {
  /** `http`, `ssh`, `git`, `local`, or the name of a transport of your own. */
  readonly transport: string;
  readonly login?: Login;
  readonly remoteAddress?: string;
  /** Over HTTP: the value of a request header. */
  readonly header?: (name: string) => string | undefined;
}

export interface ServiceRequest extends Peer {
  readonly service: ServiceName;
  /** The client asked for `git-upload-archive`. That is a read, so `service` is `git-upload-pack`. */
  readonly archive?: boolean;
  /** The repository's, as the client gave it. */
  readonly path: string;
  readonly version: ProtocolVersion;
  /** A `session` is a stateful connection. A stateless transport asks for its two parts apart. */
  readonly exchange: "session" | "advertisement" | "request";
  readonly input: ByteStream;
  /** Resolves when there is room for more. */
  write(bytes: Uint8Array): Promise<void>;
  /** Whether `write` has finished with its bytes by then, so that they may be written over. */
  readonly flushes?: boolean;
  /** Fires when the client has gone. */
  readonly signal?: AbortSignal;
}

/** The server's side, to which a transport attaches its incoming connections. */
export interface Service {
  /** Whether `serve` understands `archive`. Without this, transports refuse such requests themselves. */
  readonly archives?: boolean;
  /**
   * Rejects with a `GitError` that is fit for the client to see. If nothing was written by then, the transport tells
   * the client in its own way. Otherwise the client has been told.
   */
  serve(request: ServiceRequest): Promise<void>;
  /** Whether a login is good, for a transport that has to know before any request. */
  accepts(peer: Peer): Promise<boolean>;
}

/** Serves a stateful connection, and sends a refusal as an `ERR` packet. Returns the failure, if there was one. */
export async function serveSession(
  service: Service,
  request: Omit<ServiceRequest, "exchange">,
): Promise<GitError | undefined> {
  let started = false;
  const write = (bytes: Uint8Array): Promise<void> => {
    started = true;
    return request.write(bytes);
  };
  try {
    if (request.archive && !service.archives)
      throw new GitError("unsupported", "archives are not served here");
    await service.serve({ ...request, exchange: "session", write });
    return undefined;
  } catch (cause) {
    const error = isGitError(cause) ? cause : new GitError("io", "internal server error", { cause });
    if (!started)
      await request.write(encodePacket({ type: "error", message: error.message })).catch(() => {});
    return error;
  }
}
