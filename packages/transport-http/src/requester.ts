import { type ByteStream, GitError, limitExceeded, quote } from "@packwire/bytes";
import { type RemoteUrl, Watchdog, type WebRequest, type WebSession } from "@packwire/protocol";
import { Authenticator, asLatin1 } from "./authenticator.ts";
import type { HttpClient, HttpResponse } from "./exchange/exchange.ts";
import type { HttpTransportOptions } from "./options.ts";
import { refusal } from "./responses.ts";
import { withRetries } from "./retries.ts";

const REDIRECTS = [301, 302, 303, 307, 308];

type Outgoing = Omit<WebRequest, "url"> & { readonly url: URL };

const isRepeatable = ({ body, rewinds }: Outgoing): boolean => rewinds || !body || body instanceof Uint8Array;

/** Makes requests below one repository's URL, with its credentials. */
export class Requester implements WebSession {
  readonly watchdog: Watchdog;
  readonly #client: HttpClient;
  readonly #remote: RemoteUrl;
  readonly #options: HttpTransportOptions;
  readonly #extraHeaders: (readonly [string, string])[];
  readonly #origin: string;
  readonly #logins: Map<string, Authenticator>;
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
    this.#extraHeaders = [...(options.headers ?? [])];
    this.#base = new URL(remote.text);
    this.#base.pathname = this.#base.pathname.replace(/\/?$/, "/");
    this.#origin = this.#base.origin;
    this.#logins = new Map([[this.#origin, new Authenticator(remote, options)]]);
  }

  /** The first request. If it is redirected, the repository has moved, and later requests go there. */
  async locate(path: string, headers: Record<string, string>): Promise<HttpResponse> {
    const response = await this.get(path, headers);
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

  get(path: string, headers: Record<string, string> = {}): Promise<HttpResponse> {
    return this.#follow({ method: "GET", url: this.#urlOf(path), headers });
  }

  async request(request: WebRequest): Promise<ByteStream> {
    const { url } = request;
    if (!URL.canParse(url) || !/^https?:/i.test(url))
      throw new GitError("protocol", `${quote(this.#remote.text)} named something that is not an HTTP URL`);
    const response = await this.#follow({ ...request, url: new URL(url) });
    if (response.status < 300 && response.status !== 203) return this.watchdog.incoming(response.body);
    throw await this.refusal(response).finally(response.discard);
  }

  /** Follows the redirects that leave a request as it is. An `Authorization` of its own stays at its origin. */
  async #follow(first: Outgoing): Promise<HttpResponse> {
    const { maxRedirects = 20 } = this.#options;
    const followed = first.method === "GET" ? REDIRECTS : isRepeatable(first) ? [307, 308] : [];
    const { authorization: _, ...elsewhere } = first.headers;
    let response = await this.#send(first);
    for (let count = 1; followed.includes(response.status); count++) {
      response.discard();
      if (count > maxRedirects)
        throw limitExceeded(`redirecting ${quote(this.#remote.text)}`, "maxRedirects", maxRedirects);
      const url = this.#destination(response);
      response = await this.#send({
        ...first,
        url,
        headers: url.origin === first.url.origin ? first.headers : elsewhere,
      });
    }
    return response;
  }

  /** A request is `safe` if it changes nothing, and so can be repeated. */
  post(
    path: string,
    headers: Record<string, string>,
    body: Uint8Array | ByteStream,
    safe: boolean,
  ): Promise<HttpResponse> {
    return this.#send({ method: "POST", url: this.#urlOf(path), headers, body, once: !safe });
  }

  refusal(response: HttpResponse): Promise<GitError> {
    const secrets = [
      ...[...this.#logins.values()].flatMap((login) => login.secrets),
      ...this.#extraHeaders
        .filter(([name]) => /auth|token|key|cookie|secret/i.test(name))
        .map(([, value]) => value.split(" ").at(-1)!),
    ];
    return refusal(
      response,
      this.watchdog.incoming(response.body),
      this.#remote.text,
      secrets.filter(Boolean),
    );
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
    const scheme = url.protocol.slice(0, -1);
    if (this.#options.redirectSchemes?.includes(scheme) === false)
      throw new GitError("forbidden", `a redirect to transport ${quote(scheme)} is not allowed`);
    url.username = "";
    url.password = "";
    return url;
  }

  /** Logs in if the server asks for it, and the request can be sent again. */
  async #send(request: Outgoing): Promise<HttpResponse> {
    const { watchdog } = this;
    const { signal } = watchdog;
    const options = this.#options;
    const { method, url, body } = request;
    const login = this.#logins.get(url.origin) ?? new Authenticator(undefined, options);
    this.#logins.set(url.origin, login);
    const logsIn = !request.anonymous && !request.headers.authorization;
    let sent: string | undefined;
    const send = async (): Promise<HttpResponse> => {
      sent = logsIn ? login.header : undefined;
      const response = await watchdog.wait(
        this.#client.send({
          method,
          url,
          headers: this.#headersFor(request, sent),
          body: body instanceof Uint8Array ? body : body && watchdog.outgoing(body),
          signal,
        }),
      );
      options.cookies?.set(url, response.header("set-cookie") ?? "");
      return response;
    };
    const logIn = (challenge = ""): Promise<boolean> =>
      watchdog.paused(login.refused({ url: this.#repositoryOf(url), challenge, signal }, sent));
    if (logsIn && options.proactiveAuth && url.origin === this.#origin && !login.header) await logIn();
    for (;;) {
      const response = await (isRepeatable(request) && !request.once
        ? withRetries(send, watchdog, options)
        : send());
      const { status, header } = response;
      // Azure DevOps answers with its sign-in page, as a 203, where others send a 401.
      const wantsLogin = status === 401 || status === 203;
      if (sent && status < 300 && !wantsLogin) await watchdog.paused(login.accepted());
      if (!wantsLogin || !logsIn || !isRepeatable(request)) return response;
      if (!(await logIn(header("lfs-authenticate") ?? header("www-authenticate")))) return response;
      response.discard();
    }
  }

  /** Whose login a request needs. A redirect may have led it away from the base. */
  #repositoryOf({ origin, pathname }: URL): URL {
    const isAtBase = origin === this.#base.origin && !pathname.endsWith("/info/refs");
    return new URL(
      origin + (isAtBase ? this.#base.pathname : pathname).replace(/\/(?:info\/(?:refs|lfs\/.*))?$/, ""),
    );
  }

  #headersFor({ url, headers: own }: Outgoing, login: string | undefined): Headers {
    const headers = new Headers();
    for (const [name, value] of Object.entries(own)) addHeader(headers, name, value);
    for (const [name, value] of url.origin === this.#origin ? this.#extraHeaders : [])
      if (!(own.authorization && /^authorization$/i.test(name))) addHeader(headers, name, value);
    const cookie = this.#options.cookies?.get(url);
    if (cookie) addHeader(headers, "cookie", cookie);
    if (!headers.has("user-agent"))
      addHeader(headers, "user-agent", this.#options.userAgent ?? "git/packwire");
    if (login) {
      headers.delete("authorization");
      addHeader(headers, "authorization", login);
    }
    return headers;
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
