import { GitError, quote } from "@packwire/bytes";
import { parseRemoteUrl } from "@packwire/protocol";
import { asLatin1 } from "../authenticator.ts";
import type { CredentialProvider } from "../options.ts";

/** A proxy whose login is settled. */
export interface ProxyServer {
  /** For undici, which takes a `token` for HTTP and the other two for SOCKS. */
  readonly options: { uri: string; token?: string; username?: string; password?: string };
  readonly urlWithLogin: string;
  /** Passes the first verdict on to whoever gave the password. A refusal is thrown. */
  report(accepted: boolean): Promise<void>;
}

/** As curl has it, the scheme may be left out, and so may the port, which is then 1080. */
export async function openProxy(
  text: string,
  provider: CredentialProvider | undefined,
  signal: AbortSignal,
): Promise<ProxyServer> {
  const parsed = parseRemoteUrl(text.includes("://") ? text : `http://${text}`);
  const { scheme, host, port = scheme === "https" ? 443 : 1080, text: shown } = parsed;
  if (!/^(?:https?|socks5h?)$/.test(scheme))
    throw new GitError("unsupported", `the proxy ${quote(shown)} is neither HTTP nor SOCKS5`);
  if (!URL.canParse(shown)) throw new GitError("invalid-url", `the proxy ${quote(shown)} is not a URL`);

  const request = { url: new URL(shown), username: parsed.user, challenge: "", signal };
  const found = parsed.user && parsed.password === undefined ? await provider?.get(request) : undefined;
  const user = found?.username ?? parsed.user;
  const password = (found && ("token" in found ? found.token : found.password)) ?? parsed.password ?? "";

  const isSocks = scheme.startsWith("socks");
  const login = user ? `${encodeURIComponent(user)}:${encodeURIComponent(password)}@` : "";
  const address = `${host.includes(":") ? `[${host}]` : host}:${port}`;
  const start = `${isSocks ? "socks5" : scheme}://`;
  const secrets = isSocks
    ? { username: user, password }
    : { token: `Basic ${btoa(asLatin1(`${user}:${password}`))}` };
  let reported: unknown;
  return {
    options: { uri: start + address, ...(user && secrets) },
    urlWithLogin: start + login + address,
    async report(accepted) {
      if (found) reported ??= Promise.resolve(provider?.report?.(request, found, accepted));
      await reported;
      if (!accepted) throw new GitError("auth", `authentication failed for the proxy ${quote(shown)}`);
    },
  };
}
