// Bundles and packs that lie outside the remote. This is loaded only if a setting or an option asks for them.

import { type ByteStream, GitError } from "@packwire/bytes";
import type { CloneIntoOptions, CloneResult, FetchPackOptions, FetchSource, Remote } from "@packwire/client";
import { cloneFromBundles, fetchBundles, type UriReader } from "@packwire/client/internal";
import type { Config } from "@packwire/config";
import { streamFile } from "@packwire/fs";
import { isAbsolutePath } from "@packwire/fs/internal";
import { parseRemoteUrl, type RemoteUrl } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { inDirectory } from "@packwire/store/internal";
import type { TransportContext } from "../remote/options.ts";
import { chooseTransport, locate } from "../remote/remote.ts";

const isUrl = (uri: string): boolean => /^[a-z][a-z\d+.-]*:\/\//i.test(uri);
const originOf = (url: string): string | undefined => (URL.canParse(url) ? new URL(url).origin : undefined);

/** `own` is the one URI that the user named. A protocol that is allowed only to the user is refused for any other. */
function uriReader(context: TransportContext, name?: string, own?: string): UriReader {
  return async function* read(uri: string, remote: RemoteUrl): ByteStream {
    // A transport quotes its URL in errors, so the query is given only to the request.
    const url = isUrl(uri) ? parseRemoteUrl(uri.replace(/[?#].*/s, "")) : undefined;
    if (!url || url.scheme === "file") return yield* streamFile(context.fs, url?.path ?? uri);
    if (!/^https?$/.test(url.scheme) || !URL.canParse(uri))
      throw new GitError("unsupported", "it is neither an HTTP URL nor a file");

    const foreign = originOf(uri) !== originOf(remote.text);
    const target = foreign || url.user !== undefined ? url : remote;
    const transport = await chooseTransport(
      target,
      { name: foreign ? undefined : name },
      {
        ...context,
        env: uri === own ? context.env : { ...context.env, GIT_PROTOCOL_FROM_USER: "0" },
        transport: url.scheme === remote.scheme ? context.transport : undefined,
      },
      "uploadpack",
    );
    const session = await transport.openWeb?.(target, { signal: context.signal, foreign });
    if (!session) throw new GitError("unsupported", "the transport cannot download files");
    const address = Object.assign(new URL(uri), { username: "", password: "" });
    try {
      yield* await session.request({ method: "GET", url: address.href, headers: { accept: "*/*" } });
    } finally {
      await session.close();
    }
  };
}

/** What `fetch.uriProtocols` asks for. */
export function externalPacks(
  protocols: string,
  context: TransportContext,
): FetchPackOptions["externalPacks"] {
  return { protocols: protocols.split(","), read: uriReader(context) };
}

export async function cloneWithBundles(
  source: FetchSource,
  store: Store,
  options: CloneIntoOptions & Omit<TransportContext, "config"> & { bundleUri?: string },
  config: Config,
): Promise<CloneResult> {
  const { bundleUri: given, fs, remote } = options;
  // It may be kept for later fetches, to which a relative path would mean something else.
  const uri = given && !isUrl(given) && !isAbsolutePath(given) ? `${await fs.realpath(".")}/${given}` : given;
  const read = uriReader({ ...options, config }, remote, uri);
  return cloneFromBundles(source, store, { uri: uri || undefined, read }, options);
}

/** Takes in what `fetch.bundleURI` has that is new. `settings` say how a pack is checked. */
export function catchUpFromBundles(
  store: Store,
  remote: Remote,
  given: string,
  context: TransportContext & Pick<FetchPackOptions, "filter" | "onProgress">,
  settings: FetchPackOptions,
): Promise<void> {
  const { workTree, gitDir } = inDirectory(store) ?? {};
  const top = workTree ?? gitDir;
  const uri = top && !isUrl(given) && !isAbsolutePath(given) ? `${top}/${given}` : given;
  const { signal, onProgress, onWarning, filter = remote.filter } = context;
  return fetchBundles(store, context.config, uri, {
    ...settings,
    signal,
    onProgress,
    onWarning,
    filter,
    read: uriReader(context, remote.name, uri),
    remote: locate(remote.urls[0], undefined),
  });
}
