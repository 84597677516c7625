import { GitError } from "@packwire/bytes";
import type { Advertisement } from "@packwire/protocol";
import type { DownloadRequest } from "./source.ts";

/** Fails with `unsupported` unless the server has advertised a capability. */
export function requireSupport(
  { advertisement }: { advertisement: Advertisement },
  what: string,
  name: string,
  detail?: string,
): void {
  if (!advertisement.capabilities.supports(name, detail)) {
    throw new GitError("unsupported", `the server does not support ${what}`);
  }
}

/** The filter to send. As in git, a server that cannot filter sends everything. */
export function usableFilter(
  { advertisement }: { advertisement: Advertisement },
  { filter, onWarning }: DownloadRequest,
): string | undefined {
  const { version, capabilities } = advertisement;
  if (version === 2 ? capabilities.supports("fetch", "filter") : capabilities.supports("filter"))
    return filter;
  if (filter !== undefined) onWarning?.("filtering not recognized by server, ignoring");
  return undefined;
}
