import { readdirSync, readFileSync, statSync } from "node:fs";
import { BlockList, isIP } from "node:net";
import { fileError } from "@packwire/bytes/node/internal";
import type { Environment } from "@packwire/config";
import { type Config, configForUrl } from "@packwire/config";
import { expandPath } from "@packwire/config/internal";
import type { RemoteUrl } from "@packwire/protocol";
import type { ProcessOptions } from "@packwire/protocol/node/internal";
import { readSecret } from "@packwire/protocol/node/internal";
import type { Credential, HttpTransportOptions, TlsOptions } from "../options.ts";
import { httpSettings, urlForSettings } from "../settings.ts";
import { helperCredentials } from "./credential-helpers.ts";

export interface NodeHttpContext extends ProcessOptions {
  config: Config;
  env: Environment;
  /** In place of `http.proxy`, as `remote.<name>.proxy` is. */
  proxy?: string;
  /** Asks the user, when no helper has a login. Undefined means that there is no answer. */
  ask?: (prompt: string, options: { secret: boolean; signal: AbortSignal }) => Promise<string | undefined>;
}

/** All that git's configuration and variables say of how to reach a URL. */
export function nodeHttpSettings(url: RemoteUrl, context: NodeHttpContext): HttpTransportOptions {
  const { env } = context;
  const config = configForUrl(context.config, "http", urlForSettings(url));
  const configured = context.proxy ?? config.get("http.proxy");
  return {
    ...httpSettings(context.config, url, env),
    proxy(target) {
      if (isExempt(target, env.NO_PROXY ?? env.no_proxy ?? "")) return undefined;
      // Not HTTP_PROXY, which a CGI program gets from a request's header.
      const usual = target.protocol === "https:" ? env.https_proxy || env.HTTPS_PROXY : env.http_proxy;
      return configured ?? (usual || env.all_proxy || env.ALL_PROXY);
    },
    tls: tlsSettings(config, env),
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

function tlsSettings(config: Config, env: Environment): TlsOptions {
  function read<Value>(variable: string, key: string, load: (path: string) => Value): Value | undefined {
    const path = env[variable] ?? config.get(key);
    try {
      return path ? load(expandPath(path, env.HOME)) : undefined;
    } catch (cause) {
      throw fileError(cause, `read ${key}`, path!);
    }
  }
  const text = (path: string): string => readFileSync(path, "utf8");
  const texts = (path: string): string[] =>
    readdirSync(path)
      .filter((name) => statSync(`${path}/${name}`, { throwIfNoEntry: false })?.isFile())
      .map((name) => text(`${path}/${name}`));
  const ca = [
    read("GIT_SSL_CAINFO", "http.sslCAInfo", text) ?? [],
    read("GIT_SSL_CAPATH", "http.sslCAPath", texts) ?? [],
  ].flat();
  const cert = read("GIT_SSL_CERT", "http.sslCert", text);
  return {
    ...(ca.length > 0 && { ca }),
    ...(cert && { cert, key: read("GIT_SSL_KEY", "http.sslKey", text) ?? cert }),
    ...((env.GIT_SSL_NO_VERIFY !== undefined || config.getBoolean("http.sslVerify") === false) && {
      rejectUnauthorized: false,
    }),
  };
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
