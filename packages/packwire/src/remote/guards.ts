// The settings that can forbid a transfer. A page that has no configuration never loads them.

import { GitError, quote } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import type { RemoteUrl } from "@packwire/protocol";
import type { TransportContext } from "./options.ts";

export { readFsckSettings } from "@packwire/store/internal";

function usualPolicy(scheme: string): string {
  if (/^(?:https?|git|ssh)$/.test(scheme)) return "always";
  // `ext` runs its address as a command, and some file systems would find its program by any case.
  return /^ext$/i.test(scheme) ? "never" : "user";
}

/** Whether a scheme may be used. What a server redirects to is not `fromUser`. */
function isAllowed(scheme: string, { config, env }: TransportContext, fromUser: boolean): boolean {
  if (env.GIT_ALLOW_PROTOCOL !== undefined) return env.GIT_ALLOW_PROTOCOL.split(":").includes(scheme);
  const key = [`protocol.${scheme}.allow`, "protocol.allow"].find((name) => config.get(name) !== undefined);
  const policy = key ? config.get(key)! : usualPolicy(scheme);
  if (!/^(?:always|never|user)$/i.test(policy))
    throw new GitError("invalid-config", `unknown value for config ${quote(key!)}: ${quote(policy)}`);
  return /always/i.test(policy) || (/user/i.test(policy) && fromUser);
}

function checkCredentials({ password, text }: RemoteUrl, { config, onWarning }: TransportContext): void {
  const policy = config.get("transfer.credentialsInUrl") ?? "allow";
  if (!/^(?:allow|warn|die)$/.test(policy))
    throw new GitError("invalid-config", `unrecognized value transfer.credentialsInUrl: ${quote(policy)}`);
  if (password === undefined || policy === "allow") return;
  const message = `URL ${quote(text)} uses plaintext credentials`;
  if (policy === "die") throw new GitError("forbidden", message);
  onWarning?.(message);
}

/** Fails unless the URL may be connected to. Returns the schemes that it may redirect to. */
export function checkGuards(url: RemoteUrl, context: TransportContext): string[] {
  const name = url.scheme.replace(/::$/, "");
  if (!isAllowed(name, context, parseBoolean(context.env.GIT_PROTOCOL_FROM_USER ?? "1") ?? false))
    throw new GitError("forbidden", `transport ${quote(name)} not allowed`);
  checkCredentials(url, context);
  return ["http", "https"].filter((scheme) => isAllowed(scheme, context, false));
}
