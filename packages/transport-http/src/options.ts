export interface HttpTransportOptions {
  /** Used in place of the platform's HTTP client. */
  fetch?: typeof fetch;
  /** Some hosts serve only agents that start with `git/`. */
  userAgent?: string;
  /** Sent with every request to the URL's own origin, and never to another. */
  headers?: Iterable<readonly [name: string, value: string]>;
  /** How long the server may be silent, in milliseconds. Default: 120,000. */
  timeout?: number;
  /** Default: 20. Only the first request may be redirected; the rest go where that one led. */
  maxRedirects?: number;
  /** A request up to this many bytes is sent with a `Content-Length`, and a longer one in chunks. Default: 1 MiB. */
  postBuffer?: number;
}
