import {
  type ByteStream,
  decodeText,
  encodeText,
  GitError,
  type GitErrorCode,
  isGitError,
} from "@packwire/bytes";
import { encodePackets, textPacket } from "@packwire/pktline";
import {
  type Login,
  percentDecode,
  requestedService,
  requestedVersion,
  type Service,
} from "@packwire/protocol";
import { gunzip } from "#exchange";
import type { HttpEndpoint } from "./endpoint.ts";

export interface HandlerOptions {
  /** What the path of every repository's URL starts with, such as `/git`. */
  basePath?: string;
  /** The origins whose pages may use the server, or `*` for any. Default: none. */
  cors?: string | readonly string[];
  /** Shown by clients that ask for a login. Default: `git`. */
  realm?: string;
  /** What else to serve, such as the `endpoint` of `createLfsServer`. */
  endpoints?: readonly HttpEndpoint[];
}

/** One request and its response, on any platform. */
export interface Exchange {
  readonly method: string;
  /** The path and the query, as they were sent. */
  readonly target: string;
  readonly remoteAddress: string | undefined;
  /** The scheme and the host that the client used, and any path at which the handler is mounted. */
  readonly origin: string;
  readonly body: ByteStream;
  /** Whether `body` needs no inflating, whatever the headers say. */
  readonly isPlain?: boolean;
  readonly signal: AbortSignal;
  readonly flushes?: boolean;
  header(name: string): string | undefined;
  start(status: number, headers: Record<string, string>): void;
  write(bytes: Uint8Array): Promise<void>;
}

type Route = GitRoute | { readonly path: string; readonly endpoint: HttpEndpoint };

interface GitRoute {
  readonly path: string;
  /** The server's program that the client names. A dumb one names none. */
  readonly program: string;
  readonly exchange: "advertisement" | "request";
}

const STATUSES: Partial<Record<GitErrorCode, number>> = {
  auth: 401,
  forbidden: 403,
  "not-found": 404,
  timeout: 408,
  "limit-exceeded": 413,
  busy: 503,
  io: 500,
  "no-space": 507,
};

/** Undefined if the URL is none of Git's. */
export function findRoute(
  target: string,
  { basePath = "", endpoints = [] }: HandlerOptions,
): Route | undefined {
  const base = basePath.replace(/\/+$/, "");
  const inner = target.startsWith(`${base}/`) ? target.slice(base.length) : "";
  const [, path, action, query] =
    /^([^?]*)\/(info\/refs|git-upload-pack|git-upload-archive|git-receive-pack)(?:\?(.*))?$/s.exec(inner) ??
    [];
  // An endpoint for archives comes before the service's.
  if (path === undefined || action === "git-upload-archive") {
    const whole = percentDecode(inner.split("?", 1)[0]!);
    const endpoint = endpoints.find(({ matches }) => matches(whole));
    if (endpoint) return { path: whole, endpoint };
  }
  if (path === undefined) return undefined;
  return {
    path: percentDecode(path),
    program: (action === "info/refs" ? new URLSearchParams(query).get("service") : action) ?? "",
    exchange: action === "info/refs" ? "advertisement" : "request",
  };
}

function parseLogin(header = ""): Login | undefined {
  const [, scheme = "", value = ""] = /^(\w+) +(\S+) *$/.exec(header) ?? [];
  if (/^bearer$/i.test(scheme)) return { type: "token", token: value };
  if (!/^basic$/i.test(scheme)) return undefined;
  try {
    const [username = "", password = ""] = decodeText(
      Uint8Array.from(atob(value), (byte) => byte.charCodeAt(0)),
    ).split(/:(.*)/s);
    return { type: "password", username, password };
  } catch {
    return undefined;
  }
}

function corsHeaders(origin: string | undefined, { cors = [] }: HandlerOptions): Record<string, string> {
  const allowed = [cors].flat();
  if (!origin || !(allowed.includes("*") || allowed.includes(origin))) return {};
  return {
    "access-control-allow-origin": allowed.includes("*") ? "*" : origin,
    "access-control-allow-headers":
      "authorization, content-encoding, content-type, git-protocol, pragma, user-agent",
    "access-control-allow-methods": "GET, POST, PUT",
    "access-control-expose-headers": "retry-after, www-authenticate",
    vary: "origin",
  };
}

/** Answers a request of the smart protocol. Returns the failure, if there was one. */
export async function answer(
  service: Service,
  route: Route | undefined,
  http: Exchange,
  options: HandlerOptions,
): Promise<unknown> {
  const cors = corsHeaders(http.header("origin"), options);
  const common = {
    ...cors,
    "cache-control": "no-cache, max-age=0, must-revalidate",
    "x-content-type-options": "nosniff",
  };
  async function refuse(status: number, text: string, headers: Record<string, string> = {}): Promise<void> {
    http.start(status, { ...common, "content-type": "text/plain; charset=utf-8", ...headers });
    await http.write(encodeText(`${text}\n`)).catch(() => {});
  }
  if (!route) return refuse(404, "not found");
  if (http.method === "OPTIONS" && cors.vary) return http.start(204, cors);
  const peer = {
    transport: "http",
    login: parseLogin(http.header("authorization")),
    remoteAddress: http.remoteAddress,
    header: http.header,
  };
  const challenge = {
    "www-authenticate": `Basic realm="${(options.realm ?? "git").replace(/[^ -~]|["\\]/g, "?")}", charset="UTF-8"`,
  };
  if ("endpoint" in route) {
    const forwarded = (name: string, usual: string): string =>
      http.header(`x-forwarded-${name}`)?.replace(/,.*/, "").trim() ?? usual;
    const origin = http.origin.replace(
      /^(\w+):\/\/([^/]*)/,
      (_, scheme, host) => `${forwarded("proto", scheme)}://${forwarded("host", host)}`,
    );
    const start: Exchange["start"] = (status, headers) =>
      http.start(status, { ...common, ...(status === 401 && challenge), ...headers });
    return route.endpoint.answer({
      ...http,
      ...peer,
      path: route.path,
      baseUrl: origin + (options.basePath ?? ""),
      start,
    });
  }
  const { program: name, path, exchange } = route;
  const asked = requestedService(name);
  const allow = exchange === "request" ? "POST" : "GET";
  if (http.method !== allow) return refuse(405, `use ${allow}`, { allow });
  if (!asked || (asked.archive && allow === "GET")) return refuse(403, "only the smart protocol is served");
  if (asked.archive && !service.archives) return refuse(403, "archives are not served here");
  // A form on another site cannot send this type, so it cannot push with a login that the browser remembers.
  const type = `application/x-${name}-request`;
  const encoding = http.header("content-encoding")?.toLowerCase() ?? "identity";
  if (
    allow === "POST" &&
    (http.header("content-type") !== type || !/^(?:identity|(?:x-)?gzip)$/.test(encoding))
  ) {
    return refuse(415, `send ${type}, plain or gzipped`);
  }

  const version = requestedVersion(http.header("git-protocol"));
  let started = false;
  function begin(): Promise<void> | undefined {
    if (started) return undefined;
    started = true;
    http.start(200, {
      ...common,
      "content-type": `application/x-${name}-${allow === "GET" ? "advertisement" : "result"}`,
    });
    if (allow === "POST" || (version === 2 && name === "git-upload-pack")) return undefined;
    return http.write(encodePackets([textPacket(`# service=${name}`), { type: "flush" }]));
  }
  try {
    await service.serve({
      ...asked,
      path,
      exchange,
      version,
      ...peer,
      input: encoding === "identity" || http.isPlain ? http.body : gunzip(http.body),
      signal: http.signal,
      flushes: http.flushes,
      write: async (bytes) => void (await Promise.all([begin(), http.write(bytes)])),
    });
    await begin();
    return undefined;
  } catch (error) {
    if (started) return error;
    const { code, message } = isGitError(error) ? error : new GitError("io", "internal server error");

    await refuse(STATUSES[code] ?? 400, message, {
      ...(code === "auth" && challenge),
      ...(code === "busy" && { "retry-after": "5" }),
    });
    return error;
  }
}
