import type { ByteStream } from "@packwire/bytes";

export interface HttpRequest {
  readonly method: "GET" | "POST" | "PUT";
  readonly url: URL;
  readonly headers: Headers;
  readonly body?: Uint8Array | ByteStream;
  readonly signal: AbortSignal;
}

export interface HttpResponse {
  readonly status: number;
  /** Where it came from. That differs from the request's only in a browser, which follows redirects itself. */
  readonly url: URL;
  header(name: string): string | undefined;
  /** With any content encoding undone. */
  readonly body: ByteStream;
  /** Drops what is left of the body. */
  discard(): void;
}

/** What a platform provides: single requests, over connections that it keeps until `close`. */
export interface HttpClient {
  send(request: HttpRequest): Promise<HttpResponse>;
  close(): Promise<void>;
}
