import { BlockList, isIP } from "node:net";
import { Config, configForUrl, type Environment, expandPath, refuseHttpSettings } from "@packwire/config";
import type { RemoteUrl } from "@packwire/protocol";
import { readSecret } from "@packwire/protocol/node";
import type { Credential, HttpTransportOptions } from "../options.ts";
import { httpSettings, urlForSettings } from "../settings.ts";
import type { NodeHttpContext } from "./context.ts";
import { cookieJar } from "./cookies.ts";
import { helperCredentials } from "./credential-helpers.ts";
import { tlsSettings } from "./tls-settings.ts";

/** All that git's configuration and variables say of how to reach a URL. */
export function nodeHttpSettings(url: RemoteUrl, context: NodeHttpContext): HttpTransportOptions {
  const { env } = context;
  const config = configForUrl(context.config, "http", urlForSettings(url));
  const configured = context.proxy ?? config.get("http.proxy");
  const cookieFile = config.get("http.cookieFile");
  const proxy = (target: URL): string | undefined => {
    if (isExempt(target, env.NO_PROXY ?? env.no_proxy ?? "")) return undefined;
    // Not HTTP_PROXY, which a CGI program gets from a request's header.
    const usual = target.protocol === "https:" ? env.https_proxy || env.HTTPS_PROXY : env.http_proxy;
    return configured ?? (usual || env.all_proxy || env.ALL_PROXY);
  };
  const secure = tlsSettings(config, env);
  const matters = (key: string): boolean => {
    if (/saveCookies/.test(key)) return Boolean(cookieFile);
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
    cookies: cookieFile === undefined ? undefined : cookieJar(expandPath(cookieFile, env.HOME)),
    credentials: [
      { get: ({ username }) => environmentCredential(env, username) },
      helperCredentials(context),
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

/** `no_proxy` lists domains, addresses and CIDR ranges, or is `*`. */
function isExempt({ hostname }: URL, list: string): boolean {
  const host = hostname.replace(/^\[|\]$|\.$/g, "");
  const family = isIP(host);
  return list
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
    .some((item) => {
      if (item === "*") return true;
      if (!family) return `.${host}`.endsWith(`.${item.replace(/^\.|\.$/g, "")}`);
      const longest = family === 4 ? 32 : 128;
      const [address = "", bits = longest] = item.split("/");
      if (isIP(address) !== family || !/^\d+$/.test(String(bits)) || Number(bits) > longest) return false;
      const range = new BlockList();
      range.addSubnet(address, Number(bits), family === 4 ? "ipv4" : "ipv6");
      return range.check(host, family === 4 ? "ipv4" : "ipv6");
    });
}
