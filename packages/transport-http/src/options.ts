export type Credential =
  | { readonly username: string; readonly password: string }
  | { readonly token: string; readonly username?: string };

/** What a server has asked a login for. */
export interface CredentialRequest {
  /** The repository's, without a user. After a redirect it is the new one. */
  readonly url: URL;
  /** The user that the URL named. */
  readonly username: string | undefined;
  /** The `WWW-Authenticate` header. */
  readonly challenge: string;
  readonly signal: AbortSignal;
}

export interface CredentialProvider {
  get(request: CredentialRequest): Credential | undefined | Promise<Credential | undefined>;
  /** Hears whether the server took what `get` gave. */
  report?(request: CredentialRequest, credential: Credential, accepted: boolean): void | Promise<void>;
  /** Set this only if `get` looks at the URL. Otherwise it is not asked after a redirect to another origin. */
  readonly anyOrigin?: boolean;
  /** A name that is alone in the URL is tried as a token after the leading providers that set this, if they have no login. */
  readonly early?: boolean;
}

/** For the Node client. Certificates and keys are PEM text. */
export interface TlsOptions {
  /** Trusted in place of the usual authorities. */
  ca?: string | string[];
  /** Without `ca`: more authorities to trust beside Node's own. It is called only once TLS is needed. */
  extraCa?: () => readonly string[];
  cert?: string;
  key?: string;
  passphrase?: string;
  /** Default: true. */
  rejectUnauthorized?: boolean;
  minVersion?: "TLSv1" | "TLSv1.1" | "TLSv1.2" | "TLSv1.3";
  /** In OpenSSL's list format. */
  ciphers?: string;
  /** The server's public key has to be one of these: each is the SHA-256 of its DER form, in base64. */
  pinnedKeys?: readonly string[];
}

export interface HttpTransportOptions {
  /** Used in place of the platform's HTTP client. */
  fetch?: typeof fetch;
  /** Some hosts serve only agents that start with `git/`. */
  userAgent?: string;
  /** Sent with every request to the URL's own origin, and never to another. */
  headers?: Iterable<readonly [name: string, value: string]>;
  /**
   * A value is sent from the first request on. Functions and providers are asked, in order, once the server wants
   * a login. A token goes as `Bearer`, and then as a password if the server takes only those.
   */
  credentials?: Credential | CredentialProvider["get"] | CredentialProvider | readonly CredentialProvider[];
  /** For the Node client: an `http:`, `https:` or `socks5:` URL, or a function that picks one for each request. */
  proxy?: string | ((url: URL) => string | undefined);
  /** Gives the password for a proxy whose URL has only a name. */
  proxyCredentials?: CredentialProvider;
  tls?: TlsOptions;
  /** For an `https:` proxy itself. */
  proxyTls?: TlsOptions;
  /** For the Node client: connects only over this version of IP. */
  family?: 4 | 6;
  /** Gives each request's `Cookie` header, and hears of each answer's `Set-Cookie`. */
  cookies?: { get(url: URL): string | undefined; set(url: URL, header: string): void };
  /** Asks for a login before the first request, and not only once the server wants one. */
  proactiveAuth?: boolean;
  /** What a redirect may lead to. Default: `http` and `https`. */
  redirectSchemes?: readonly string[];
  /** How long the server may be silent, in milliseconds. Default: 120,000. */
  timeout?: number;
  /** Default: 20. Only the first request may be redirected; the rest go where that one led. */
  maxRedirects?: number;
  /** How often to repeat a request that changes nothing, after a 429, 502, 503, 504 or a lost connection. Default: 3. */
  maxRetries?: number;
  /** The longest `Retry-After` to wait for, in milliseconds. A longer one fails at once. Default: 60,000. */
  maxRetryDelay?: number;
  /** The wait after a 429 that has no `Retry-After`, in milliseconds. Default: 250, and doubling. */
  retryAfter?: number;
  /** A request up to this many bytes is sent with a `Content-Length`, and a longer one in chunks. Default: 1 MiB. */
  postBuffer?: number;
}
