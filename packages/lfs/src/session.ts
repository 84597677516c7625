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
}

/** A server's API, found and connected to. */
export interface Api {
  readonly url: RemoteUrl;
  readonly session: WebSession;
  /** The request for a path below `url`. */
  at(path: string): Action;
}

/** The API's URL, and over SSH the headers that `git-lfs-authenticate` gives for it. */
async function locate(
  { url, foreign }: LfsAddress,
  operation: Operation,
  options: SessionOptions,
): Promise<LfsAddress & Pick<Action, "header">> {
  if (/^https?$/.test(url.scheme)) return { url, foreign };
  const transport = await options.transportFor(url);
  if (!transport.run)
    throw new GitError("unsupported", `${quote(url.text)} has no Git LFS server: set lfs.url`);
  const guessed = guessEndpoint(
    parseRemoteUrl(
      `https://${url.host.includes(":") ? `[${url.host}]` : url.host}/${url.path.replace(/^\//, "")}`,
    ),
  );
  try {
    const { href, header } = parseMessage(
      await transport.run(url, "git-lfs-authenticate", [operation], options),
    ) as Partial<Action>;
    return { url: href ? parseRemoteUrl(String(href)) : guessed, header, foreign: true };
  } catch (error) {
    const isAbsent =
      isGitError(error, "remote") && /exited with 127|git-lfs-authenticate.*not found/.test(error.message);
    if (!isAbsent) throw error;
    return { url: guessed, foreign };
  }
}

/** Connects for one operation. The caller closes the session. */
export async function openApi(
  address: LfsAddress,
  operation: Operation,
  options: SessionOptions,
): Promise<Api> {
  const { url, foreign, header } = await locate(address, operation, options);
  const session = await (await options.transportFor(url)).openWeb?.(url, { signal: options.signal, foreign });
  if (!session) throw new GitError("unsupported", `${quote(url.text)} is not an HTTP URL`);
  return { url, session, at: (path) => ({ href: `${url.text.replace(/\/+$/, "")}/${path}`, header }) };
}

export async function send(
  session: WebSession,
  method: WebRequest["method"],
  { href, header }: Action,
  headers: Record<string, string> = {},
  body?: WebRequest["body"],
): Promise<ByteStream> {
  const given = Object.entries(header ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]);
  return session.request({
    method,
    url: String(href),
    headers: { ...headers, ...Object.fromEntries(given) },
    body,
  });
}

export const postJson = (session: WebSession, action: Action, value: object): Promise<ByteStream> =>
  send(
    session,
    "POST",
    action,
    { accept: MEDIA_TYPE, "content-type": MEDIA_TYPE },
    encodeText(JSON.stringify(value)),
  );
