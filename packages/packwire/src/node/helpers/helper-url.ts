import { GitError, quote } from "@packwire/bytes";
import { type RemoteUrl, redactUrl } from "@packwire/protocol";
import type { TransportContext } from "../../remote/options.ts";

/** As a URL's scheme, so that it cannot be a path. */
const NAME = /^[a-z\d][a-z\d+.-]*$/i;
const BUILT_IN = /^(?:https?|git|file|ssh|git\+ssh|ssh\+git)$/i;

/** The URL in the form that `parseRemoteUrl` gives `<helper>::<address>`, if it is one for a remote helper. */
export function helperUrl(
  given: string,
  remote: string | undefined,
  { config, transport, transports = {} }: TransportContext,
): RemoteUrl | undefined {
  const [, prefix = "", separator, rest = ""] = /^([a-z\d][a-z\d+.-]*)(::|:\/\/)(.*)$/is.exec(given) ?? [];
  const vcs = remote !== undefined && config.get(`remote.${remote}.vcs`);
  const isKnown = transport || BUILT_IN.test(prefix) || Object.hasOwn(transports, prefix.toLowerCase());
  // A remote with no URL has its name in the place of one.
  const isUnset = given === remote && config.get(`remote.${remote}.url`) === undefined;
  const [name, address] =
    separator === "::" ? [prefix, rest] : vcs ? [vcs, isUnset ? "" : given] : [isKnown ? "" : prefix, given];
  if (!name) return undefined;
  if (!NAME.test(name))
    throw new GitError("invalid-config", `remote.${remote}.vcs: ${quote(name)} cannot name a remote helper`);
  const password = /^[^/]*:\/\/[^/:]*:([^/]*)@/.exec(address)?.[1];
  const text = redactUrl(`${name}::${given}`).slice(name.length + 2);
  return { scheme: `${name}::`, host: "", path: address, ...(password && { password }), text };
}
