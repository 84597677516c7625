import { Config, configForUrl, type Environment, expandPath, refuseHttpSettings } from "@packwire/config";
import type { RemoteUrl } from "@packwire/protocol";
import { readSecret } from "@packwire/protocol/node";
import type { Credential, HttpTransportOptions } from "../options.ts";
import { httpSettings, urlForSettings } from "../settings.ts";
import type { NodeHttpContext } from "./context.ts";
import { cookieJar } from "./cookie-jar.ts";
import { helperCredentials } from "./credential-helpers.ts";
import { netrcCredentials } from "./netrc.ts";
import { proxyChooser } from "./proxy-choice.ts";
import { tlsSettings } from "./tls-settings.ts";

/** All that git's configuration and variables say of how to reach a URL. */
export function nodeHttpSettings(url: RemoteUrl, context: NodeHttpContext): HttpTransportOptions {
  const { env, onStderr } = context;
  const config = configForUrl(context.config, "http", urlForSettings(url));
  const cookieFile = config.get("http.cookieFile");
  const proxy = proxyChooser(url.scheme, context.proxy ?? config.get("http.proxy"), env);
  const secure = tlsSettings(config, env, url.scheme === "https");
  const helpers = helperCredentials(context);
  const matters = (key: string): boolean => {
    if (/proxy_?auth/i.test(key)) return URL.canParse(url.text) && /@/.test(proxy(new URL(url.text)) ?? "");
    return !/ssl/i.test(key) || Boolean((/proxy/i.test(key) ? secure.proxyTls : secure.tls)?.cert);
  };
  const method = context.proxyAuthMethod
    ? [{ key: "http.proxyauthmethod", value: context.proxyAuthMethod }]
    : [];
  refuseHttpSettings(new Config([...config.entries, ...method]), env, matters);
  return {
    ...httpSettings(context.config, url, env),
    ...secure,
    proxy,
    proxyCredentials: helpers,
    cookies:
      cookieFile === undefined
        ? undefined
        : cookieJar(expandPath(cookieFile, env.HOME), {
            save: config.getBoolean("http.saveCookies"),
            onStderr,
          }),
    credentials: [
      { early: true, get: ({ username }) => environmentCredential(env, username) },
      ...netrcCredentials(context),
      helpers,
    ],
  };
}

function environmentCredential(env: Environment, named: string | undefined): Credential | undefined {
  const username = named ?? (env.GIT_HTTP_USERNAME || env.GIT_HTTP_USER || undefined);
  const token = readSecret(env, "GIT_HTTP_TOKEN")?.trim();
  if (token) return { token, username };
  const password = readSecret(env, "GIT_HTTP_PASSWORD");
  return password === undefined ? undefined : { username: username ?? "git", password };
}
