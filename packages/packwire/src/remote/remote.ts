import { GitError, quote } from "@packwire/bytes";
import {
  type FetchSource,
  openSource,
  type Remote,
  readRemote,
  Session,
  type SessionOptions,
} from "@packwire/client";
import { settingList } from "@packwire/client/internal";
import type { Config } from "@packwire/config";
import { MemoryFileSystem } from "@packwire/fs";
import { isAbsolutePath, pathOfFileUrl } from "@packwire/fs/internal";
import { type ListedRef, parseRemoteUrl, type RemoteUrl, type Transport } from "@packwire/protocol";
import { readConfig } from "@packwire/store";
import { helperUrl, platform, platformTransport } from "#platform";
import { withPlatform } from "../platform/platform.ts";
import { checkArguments } from "../repository/arguments.ts";
import type { RemoteOptions, TransportContext } from "./options.ts";

export interface ListRemoteOptions extends RemoteOptions {
  /** Only refs that start with one of these. */
  prefixes?: readonly string[];
  /** Default: the system's and the user's. */
  config?: Config;
}

/** For reaching a remote from outside any repository, on a platform that may have no files. */
export async function remoteContext(options: RemoteOptions & { config?: Config }): Promise<TransportContext> {
  const settings = withPlatform({ ...options, fs: options.fs ?? platform().fs ?? new MemoryFileSystem() });
  return { ...settings, config: options.config ?? (await readConfig(settings.fs, settings)) };
}

/** The refs at a URL, or of a remote that `config` names. No local repository is needed. */
export async function listRemote(remote: string, options: ListRemoteOptions = {}): Promise<ListedRef[]> {
  checkArguments({ remote, options });
  const context = await remoteContext(options);
  const source = await connectForFetch(readRemote(context.config, remote), context);
  return source.listRefs(options.prefixes).finally(() => source.close());
}

/** The transport that a URL would get, set up as git's configuration says. */
export async function transportFor(url: RemoteUrl, options: RemoteOptions = {}): Promise<Transport> {
  checkArguments({ url: url?.text, options });
  const settings = withPlatform(options);
  return chooseTransport(
    url,
    { name: undefined },
    { ...settings, config: await readConfig(settings.fs, settings) },
    "uploadpack",
  );
}

/** `directory` is where a relative path starts. */
export async function connectForFetch(
  remote: Remote,
  context: TransportContext,
  directory?: string,
): Promise<FetchSource> {
  const url = helperUrl?.(remote.urls[0], remote.name, context) ?? locate(remote.urls[0], directory);
  if (url.scheme === "file" && !context.transport) {
    const bundle = await (await import("./local-source.ts")).openLocalBundle(context.fs, url);
    if (bundle) return checkGuards(url, context).then(() => bundle);
  }
  const configured =
    remote.name === undefined ? [] : settingList(context.config, `remote.${remote.name}.serverOption`);
  return openSource(await chooseTransport(url, remote, context, "uploadpack", directory), url, {
    ...sessionOptions(context),
    serverOptions: context.serverOptions ?? configured,
  });
}

export async function connectForPush(
  address: string,
  remote: Remote,
  context: TransportContext,
  directory?: string,
): Promise<Session> {
  const url = helperUrl?.(address, remote.name, context) ?? locate(address, directory);
  return Session.open(await chooseTransport(url, remote, context, "receivepack", directory), url, {
    ...sessionOptions(context),
    service: "git-receive-pack",
  });
}

export function locate(address: string, directory: string | undefined): RemoteUrl {
  const url = parseRemoteUrl(address);
  if (url.scheme !== "file") return url;
  const path = pathOfFileUrl(url);
  const isRelative = !isAbsolutePath(path) && !path.startsWith("~");
  return { ...url, path: isRelative && directory ? `${directory}/${path}` : path };
}

function sessionOptions(context: TransportContext): SessionOptions {
  const version = context.version ?? context.config.getInteger("protocol.version") ?? 2;
  if (version !== 0 && version !== 1 && version !== 2)
    throw new GitError("invalid-config", `unknown protocol version ${version}`);
  return { ...context, version };
}

/** The schemes that a redirect may lead to, unless it is any. */
async function checkGuards(url: RemoteUrl, context: TransportContext): Promise<string[] | undefined> {
  // A clone's configuration always has its URL, which forbids nothing.
  const hasSettings = context.config.entries.some(({ key }) => key !== "remote.origin.url");
  // Only a remote helper can be forbidden by default.
  if (!hasSettings && Object.keys(context.env).length === 0 && !url.scheme.endsWith("::")) return undefined;
  return (await import("./guards.ts")).checkGuards(url, context);
}

export async function chooseTransport(
  url: RemoteUrl,
  { name }: Pick<Remote, "name">,
  context: TransportContext,
  program: string,
  directory?: string,
): Promise<Transport> {
  const { config, transports = {} } = context;
  const setting = (key: string): string | undefined => name && config.get(`remote.${name}.${key}`);
  const redirectSchemes = await checkGuards(url, context);
  const transport =
    context.transport ??
    (Object.hasOwn(transports, url.scheme) ? transports[url.scheme] : undefined) ??
    (await platformTransport(url, {
      ...context,
      redirectSchemes,
      directory,
      remoteName: name,
      proxy: setting("proxy"),
      proxyAuthMethod: setting("proxyAuthMethod"),
      remoteProgram: context.remoteProgram ?? setting(program),
    }));
  if (!transport) throw new GitError("unsupported", `there is no transport for ${quote(url.text)}`);
  return transport;
}
