import { type ByteStream, encodeText, GitError, isGitError, quote } from "@packwire/bytes";
import {
  parseRemoteUrl,
  type RemoteUrl,
  type Transport,
  type WebRequest,
  type WebSession,
} from "@packwire/protocol";
import { type Action, MEDIA_TYPE, type Operation, parseMessage } from "./batch.ts";
import { guessEndpoint, type LfsAddress } from "./discovery.ts";

export interface SessionOptions {
  /** Gives the HTTP transport, and for an SSH address that one too. */
  transportFor(url: RemoteUrl): Transport | Promise<Transport>;
  signal?: AbortSignal;
  /** The full name of the branch that is being worked on, by which some servers grant access. */
  ref?: string;
}

/** A server's API, found and connected to. */
export interface Api {
  readonly url: RemoteUrl;
  readonly session: WebSession;
  /** What `git-lfs-authenticate` gave, if it was asked. */
  readonly grant: Omit<Action, "href"> | undefined;
  readonly openedAt: number;
  /** The request for a path below `url`. */
  at(path: string): Action;
}

/** These describe one connection, or frame the body, which is for the HTTP client to do. Undici and `fetch` refuse them. */
const RESERVED_HEADER =
  /^(?:connection|content-length|expect|host|keep-alive|proxy-authorization|proxy-connection|te|trailer|transfer-encoding|upgrade)$/;

/** The API's URL, and over SSH the headers that `git-lfs-authenticate` gives for it. */
async function locate(
  address: LfsAddress,
  operation: Operation,
  options: SessionOptions,
): Promise<LfsAddress & Partial<Pick<Api, "grant">>> {
  const { url, foreign } = address;
  if (/^https?$/.test(url.scheme)) return address;
  const transport = await options.transportFor(url);
  if (!transport.run)
    throw new GitError("unsupported", `${quote(url.text)} has no Git LFS server: set lfs.url`);
  const guessed = guessEndpoint(
    parseRemoteUrl(
      `https://${url.host.includes(":") ? `[${url.host}]` : url.host}/${url.path.replace(/^\//, "")}`,
    ),
  );
  try {
    const { href, ...grant } = parseMessage(
      await transport.run(url, "git-lfs-authenticate", [operation], options),
    ) as Partial<Action>;
    return { url: href ? parseRemoteUrl(String(href)) : guessed, grant, foreign: true };
  } catch (error) {
    const isAbsent =
      isGitError(error, "remote") && /exited with 127|git-lfs-authenticate.*not found/.test(error.message);
    if (!isAbsent) throw error;
    return { url: guessed, foreign };
  }
}

export async function openSession(
  { url, foreign, repository = url }: LfsAddress,
  options: SessionOptions,
): Promise<WebSession> {
  const session = await (await options.transportFor(url)).openWeb?.(repository, {
    signal: options.signal,
    foreign,
  });
  if (!session) throw new GitError("unsupported", `${quote(url.text)} is not an HTTP URL`);
  return session;
}

/** Connects for one operation. The caller closes the session. */
export async function openApi(
  address: LfsAddress,
  operation: Operation,
  options: SessionOptions,
): Promise<Api> {
  const openedAt = Date.now();
  const located = await locate(address, operation, options);
  const { url, grant } = located;
  const at = (path: string): Action => ({
    href: `${url.text.replace(/\/+$/, "")}/${path}`,
    header: grant?.header,
  });
  return { url, grant, openedAt, at, session: await openSession(located, options) };
}

/** The status and the `Retry-After` of an answer that a session has thrown. */
export function refusalOf(error: unknown): { status?: number; retryAfter?: number } {
  return (isGitError(error) && !isGitError(error.cause) && error.cause) || {};
}

/** The action's headers take the place of the request's. */
export async function send(
  session: WebSession,
  method: WebRequest["method"],
  { href, header }: Action,
  request: Partial<WebRequest> = {},
): Promise<ByteStream> {
  const headers = new Map(Object.entries(request.headers ?? {}));
  for (const [spelling, value] of Object.entries(header ?? {})) {
    const name = spelling.toLowerCase();
    if (!RESERVED_HEADER.test(name)) headers.set(name, String(value ?? ""));
    // GitLab asks for chunks, which is how a body of no stated length is sent.
    else if (name === "transfer-encoding" && value === "chunked") headers.delete("content-length");
  }
  return session.request({ ...request, method, url: String(href), headers: Object.fromEntries(headers) });
}

export const postJson = (
  session: WebSession,
  action: Action,
  value: object,
  request?: Pick<WebRequest, "once">,
): Promise<ByteStream> =>
  send(session, "POST", action, {
    ...request,
    headers: { accept: MEDIA_TYPE, "content-type": MEDIA_TYPE },
    body: encodeText(JSON.stringify(value)),
  });
