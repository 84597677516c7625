import { type ByteStream, encodeText, GitError, limitExceeded, quote } from "@packwire/bytes";
import { type RemoteUrl, Watchdog } from "@packwire/protocol";
import type { HttpClient, HttpResponse } from "./exchange/exchange.ts";
import type { HttpTransportOptions } from "./options.ts";
import { refusal } from "./responses.ts";

const REDIRECTS = [301, 302, 303, 307, 308];

/** Makes requests below one repository's URL, with its credentials. */
export class Requester {
  readonly watchdog: Watchdog;
  readonly #client: HttpClient;
  readonly #remote: RemoteUrl;
  readonly #options: HttpTransportOptions;
  readonly #origin: string;
  /** Ends in a slash. */
  #base: URL;

  constructor(
    client: HttpClient,
    remote: RemoteUrl,
    options: HttpTransportOptions,
    signal: AbortSignal | undefined,
  ) {
    this.watchdog = new Watchdog(remote.text, { timeout: options.timeout, signal });
    this.#client = client;
    this.#remote = remote;
    this.#options = options;
    this.#base = new URL(remote.text);
    this.#base.pathname = this.#base.pathname.replace(/\/?$/, "/");
    this.#origin = this.#base.origin;
  }

  /** The first request. If it is redirected, the repository has moved, and later requests go there. */
  async locate(path: string, headers: Record<string, string>): Promise<HttpResponse> {
    const { maxRedirects = 20 } = this.#options;
    let response = await this.#send("GET", this.#urlOf(path), headers);
    for (let count = 1; REDIRECTS.includes(response.status); count++) {
      response.discard();
      if (count > maxRedirects)
        throw limitExceeded(`redirecting ${quote(this.#remote.text)}`, "maxRedirects", maxRedirects);
      response = await this.#send("GET", this.#destination(response), headers);
    }
    const tail = path.split("?", 1)[0]!;
    if (response.url.href !== this.#urlOf(path).href && response.status === 200) {
      if (!response.url.pathname.endsWith(`/${tail}`)) {
        const page = response.url.origin + response.url.pathname;
        throw new GitError(
          "auth",
          `${quote(this.#remote.text)} redirects to ${quote(page)}, which is not a repository: it may need a login`,
        );
      }
      this.#base = new URL(response.url.origin + response.url.pathname.slice(0, -tail.length));
    }
    return response;
  }

  post(path: string, headers: Record<string, string>, body: Uint8Array | ByteStream): Promise<HttpResponse> {
    return this.#send(
      "POST",
      this.#urlOf(path),
      headers,
      body instanceof Uint8Array ? body : this.watchdog.outgoing(body),
    );
  }

  refusal(response: HttpResponse): Promise<GitError> {
    const { user, password, text } = this.#remote;
    const secret = password || user;
    return refusal(response, this.watchdog.incoming(response.body), text, secret ? [secret] : []);
  }

  async close(): Promise<void> {
    this.watchdog.close();
    await this.#client.close();
  }

  #urlOf(path: string): URL {
    const url = new URL(path, this.#base);
    url.search = [this.#base.search, url.search]
      .map((query) => query.slice(1))
      .filter(Boolean)
      .join("&");
    return url;
  }

  #destination(response: HttpResponse): URL {
    const location = response.header("location") ?? "";
    const url =
      location && URL.canParse(location, response.url.href) ? new URL(location, response.url) : undefined;
    if (!url || !/^https?:$/.test(url.protocol)) {
      throw new GitError(
        "http",
        `${quote(this.#remote.text)} redirects to something that is not an HTTP URL`,
      );
    }
    url.username = "";
    url.password = "";
    return url;
  }

  #send(
    method: "GET" | "POST",
    url: URL,
    own: Record<string, string>,
    body?: Uint8Array | ByteStream,
  ): Promise<HttpResponse> {
    const { userAgent = "git/packwire", headers: extra = [] } = this.#options;
    const { user, password = "" } = this.#remote;
    const headers = new Headers(own);
    addHeader(headers, "user-agent", userAgent);
    if (url.origin === this.#origin) {
      for (const [name, value] of extra) addHeader(headers, name, value);
      if (user !== undefined) headers.set("authorization", `Basic ${btoa(asLatin1(`${user}:${password}`))}`);
    }
    return this.watchdog.wait(
      this.#client.send({ method, url, headers, body, signal: this.watchdog.signal }),
    );
  }
}

/** The platform's own complaint would quote the value, which may be a secret. */
function addHeader(headers: Headers, name: string, value: string): void {
  try {
    headers.append(name, asLatin1(value));
  } catch {
    throw new GitError("invalid-argument", `the HTTP header ${quote(name)} has an invalid name or value`);
  }
}

/** UTF-8 bytes as one character each, which is how headers and `btoa` take them. */
function asLatin1(text: string): string {
  return Array.from(encodeText(text), (byte) => String.fromCharCode(byte)).join("");
}
