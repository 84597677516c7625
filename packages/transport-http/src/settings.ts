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
  const seconds = (value: string | number | undefined): number | undefined =>
    Number(value) > 0 ? Number(value) * 1000 : undefined;
  return {
    userAgent: env.GIT_HTTP_USER_AGENT ?? config.get("http.userAgent"),
    // An empty value clears the list.
    headers: lines.slice(lines.lastIndexOf("") + 1).map((line) => {
      const [, name, value = ""] = /^([^:]+):(.*)$/s.exec(line) ?? [];
      if (!name) throw new GitError("invalid-config", "an http.extraHeader has no colon");
      return [name.trim(), value.trim()] as const;
    }),
    postBuffer: config.getInteger("http.postBuffer"),
    timeout: seconds(env.GIT_HTTP_LOW_SPEED_TIME ?? config.getInteger("http.lowSpeedTime")),
    maxRedirects: config.getBooleanOr("http.followRedirects", "initial") === false ? 0 : undefined,
    maxRetries: env.GIT_HTTP_MAX_RETRIES
      ? Number(env.GIT_HTTP_MAX_RETRIES) || 0
      : config.getInteger("http.maxRetries"),
    maxRetryDelay: seconds(env.GIT_HTTP_MAX_RETRY_TIME ?? config.getInteger("http.maxRetryTime")),
    proactiveAuth: /^(?:basic|auto)$/.test(config.get("http.proactiveAuth") ?? ""),
  };
}
