import { GitError, quote } from "@packwire/bytes";
import { Session, type SessionOptions } from "@packwire/client";
import type { Config } from "@packwire/config";
import { MemoryFileSystem } from "@packwire/fs";
import { type ListedRef, parseRemoteUrl, type RemoteUrl, type Transport } from "@packwire/protocol";
import { readConfig } from "@packwire/store";
import { createHttpTransport, type HttpTransportOptions } from "@packwire/transport-http";
import { platform } from "#platform";
import { type PlatformOptions, withPlatform } from "./platform/platform.ts";

export interface RemoteOptions
  extends PlatformOptions,
    Pick<SessionOptions, "version" | "signal" | "onPacket"> {
  /** Used in place of the one that the URL's scheme would choose. */
  transport?: Transport;
  /** These take precedence over git's `http.*` settings. */
  http?: HttpTransportOptions;
}

export interface ListRemoteOptions extends RemoteOptions {
  /** Only refs that start with one of these. */
  prefixes?: readonly string[];
  /** Default: the system's and the user's. */
  config?: Config;
}

/** A remote's refs, with no local repository needed. */
export async function listRemote(url: string, options: ListRemoteOptions = {}): Promise<ListedRef[]> {
  const { fs, env } = withPlatform({ ...options, fs: options.fs ?? platform().fs ?? new MemoryFileSystem() });
  const session = await openSession(url, options.config ?? (await readConfig(fs, { env })), options);
  try {
    return await session.listRefs(options.prefixes);
  } finally {
    await session.close();
  }
}

export function openSession(address: string, config: Config, options: RemoteOptions): Promise<Session> {
  const url = parseRemoteUrl(address);
  const version = options.version ?? config.getInteger("protocol.version") ?? 2;
  if (version !== 0 && version !== 1 && version !== 2)
    throw new GitError("invalid-config", `unknown protocol version ${version}`);
  return Session.open(options.transport ?? chooseTransport(url, config, options), url, {
    ...options,
    version,
  });
}

function chooseTransport(url: RemoteUrl, config: Config, options: RemoteOptions): Transport {
  if (!/^https?$/.test(url.scheme))
    throw new GitError("unsupported", `there is no transport for ${quote(url.text)}`);
  return createHttpTransport({
    userAgent: config.get("http.userAgent"),
    postBuffer: config.getInteger("http.postBuffer"),
    ...options.http,
  });
}
