import type { ByteStream } from "@packwire/bytes";
import type { Peer } from "@packwire/protocol";

/** A request for an endpoint, and the means to answer it. */
export interface EndpointRequest extends Peer {
  readonly method: string;
  /** Decoded, from `basePath` on, and without the query. */
  readonly path: string;
  /** The whole path and the query, as they were sent. */
  readonly target?: string;
  /** What the client put before that path. It believes `X-Forwarded-Proto` and `X-Forwarded-Host`, as only that client is told. */
  readonly baseUrl: string;
  readonly body: ByteStream;
  readonly signal: AbortSignal;
  header(name: string): string | undefined;
  start(status: number, headers: Record<string, string>): void;
  write(bytes: Uint8Array): Promise<void>;
}

/** Something to serve beside Git, such as LFS. */
export interface HttpEndpoint {
  matches(path: string): boolean;
  /** If it rejects, the connection is dropped. */
  answer(request: EndpointRequest): Promise<void>;
}
