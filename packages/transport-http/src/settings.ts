import { GitError } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import { type Config, configForUrl } from "@packwire/config";
import type { RemoteUrl } from "@packwire/protocol";
import type { HttpTransportOptions } from "./options.ts";

/** The URL with its user, which settings can be keyed by, and without its password. */
export function urlForSettings({ text, user }: Pick<RemoteUrl, "text" | "user">): string {
  return user
    ? text.replace("://", () => `://${encodeURIComponent(user.replace(/\p{Surrogate}/gu, "?"))}@`)
    : text;
}

/** What git's `http.*` settings say of a URL. `@packwire/transport-http/node` adds those that need files or programs. */
export function httpSettings(all: Config, url: RemoteUrl, env: Environment = {}): HttpTransportOptions {
  const config = configForUrl(all, "http", urlForSettings(url));
  const lines = config.getAll("http.extraHeader");
  const number = (variable: string, key: string): number | undefined =>
    env[variable] ? Number(env[variable]) || 0 : config.getInteger(key);
  const seconds = (variable: string, key: string): number | undefined => {
    const value = number(variable, key);
    return value && Math.max(value, 0) * 1000;
  };
  const maxRetries = number("GIT_HTTP_MAX_RETRIES", "http.maxRetries");
  return {
    userAgent: env.GIT_HTTP_USER_AGENT ?? config.get("http.userAgent"),
    // An empty value clears the list.
    headers: lines.slice(lines.lastIndexOf("") + 1).map((line) => {
      const [, name, value = ""] = /^([^:]+):(.*)$/s.exec(line) ?? [];
      if (!name) throw new GitError("invalid-config", "an http.extraHeader has no colon");
      return [name.trim(), value.trim()] as const;
    }),
    postBuffer: config.getInteger("http.postBuffer"),
    timeout: seconds("GIT_HTTP_LOW_SPEED_TIME", "http.lowSpeedTime") || undefined,
    maxRedirects: config.getBooleanOr("http.followRedirects", "initial") === false ? 0 : undefined,
    maxRetries,
    // Whoever has asked git for retries gets git's patience.
    maxRetryDelay: seconds("GIT_HTTP_MAX_RETRY_TIME", "http.maxRetryTime") ?? (maxRetries && 300_000),
    retryAfter: seconds("GIT_HTTP_RETRY_AFTER", "http.retryAfter"),
    proactiveAuth: /^(?:basic|auto)$/.test(config.get("http.proactiveAuth") ?? ""),
  };
}
