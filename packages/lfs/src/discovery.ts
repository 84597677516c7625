import { GitError, quote } from "@packwire/bytes";
import { Config } from "@packwire/config";
import { parseRemoteUrl, type RemoteUrl } from "@packwire/protocol";

/** Where a remote's large files are. */
export interface LfsAddress {
  /** Over HTTP, the API's own URL. Otherwise the repository's. */
  readonly url: RemoteUrl;
  /** Whether someone other than the user chose the host, so that no credential that was given for the remote may go there. */
  readonly foreign: boolean;
  /** The remote, if the API is at its origin and names no user of its own. It then has the remote's login. */
  readonly repository?: RemoteUrl;
}

/** The API of a repository that is served over HTTP. */
export function guessEndpoint(url: RemoteUrl): RemoteUrl {
  const extend = (text: string): string => text.replace(/(?:\.git)?\/*$/, ".git/info/lfs");
  return { ...url, text: extend(url.text), path: extend(url.path) };
}

/** Finds the server as git-lfs does: from the configuration, then the repository's `.lfsconfig`, and then the remote's URL. */
export function lfsAddress(
  remote: { readonly name: string | undefined; readonly url: string },
  operation: "download" | "upload",
  config: Config,
  committed: Config = new Config(),
): LfsAddress {
  const own = parseRemoteUrl(remote.url);
  const isAtRemote = ({ scheme, host, port }: RemoteUrl): boolean =>
    scheme === own.scheme && host === own.host && port === own.port;
  const trusted = (url: RemoteUrl): LfsAddress =>
    /^https?$/.test(url.scheme) && isAtRemote(url) && url.user === undefined
      ? { url, foreign: false, repository: own }
      : { url, foreign: false };
  const names = operation === "upload" ? ["pushurl", "url"] : ["url"];
  for (const key of [
    ...names.map((name) => `lfs.${name}`),
    ...(remote.name ? names.map((name) => `remote.${remote.name}.lfs${name}`) : []),
  ]) {
    const [chosen, suggested] = [config.get(key), committed.get(key)];
    if (chosen) return trusted(parseRemoteUrl(chosen));
    if (!suggested) continue;
    const url = parseRemoteUrl(suggested);
    if (!/^(?:https?|ssh)$/.test(url.scheme))
      throw new GitError(
        "invalid-config",
        `.lfsconfig cannot name ${quote(url.text)}: it is neither HTTP nor SSH`,
      );
    if (!isAtRemote(url)) return { url, foreign: true };
    return { ...trusted(url), url: { user: own.user, password: own.password, ...url } };
  }
  return /^https?$/.test(own.scheme)
    ? { url: guessEndpoint(own), foreign: false, repository: own }
    : { url: own, foreign: false };
}
