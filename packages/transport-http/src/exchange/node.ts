import { pipeline, Readable } from "node:stream";
import { createUnzip } from "node:zlib";
import { type ByteStream, GitError, quote } from "@packwire/bytes";
import { parseRemoteUrl } from "@packwire/protocol";
import type { Dispatcher } from "undici";
import { asLatin1 } from "../authenticator.ts";
import type { HttpTransportOptions } from "../options.ts";
import type { HttpClient } from "./exchange.ts";
import { fetchClient } from "./fetch.ts";

export async function createClient({
  proxy,
  tls,
  proxyTls,
  family,
}: HttpTransportOptions): Promise<HttpClient> {
  const secure = { ...tls, ...(tls?.pinnedKeys && (await import("../node/pinning.ts")).pinning(tls)) };
  const proxyFor = (url: URL): string => (typeof proxy === "function" ? proxy(url) : proxy) ?? "";
  // Bun puts a stand-in in the place of undici. Its own `fetch` takes both settings.
  if (process.versions.bun)
    return fetchClient((url, init) =>
      fetch(url, { ...init, tls, proxy: proxyFor(new URL(String(url))) } as RequestInit),
    );
  // Whichever undici loads first becomes the one behind the global `fetch`. This leaves that to Node's own.
  new Headers();
  // It takes a tenth of a second to load, which a program that never connects should not pay.
  const { Agent, ProxyAgent } = await import("undici");
  // The connection's watchdog keeps the time.
  const untimed = { headersTimeout: 0, bodyTimeout: 0, connectTimeout: 0 };
  const agents = new Map<string, Dispatcher>();

  function agentFor(url: URL): Dispatcher {
    const via = proxyFor(url);
    const agent =
      agents.get(via) ??
      (via === ""
        ? new Agent({ ...untimed, connect: { ...secure, family } })
        : new ProxyAgent({
            ...untimed,
            ...parseProxy(via),
            proxyTunnel: false,
            requestTls: secure,
            proxyTls: { ...proxyTls, family },
          }));
    agents.set(via, agent);
    return agent;
  }

  return {
    async send({ method, url, headers, body, signal }) {
      const response = await agentFor(url).request({
        origin: url.origin,
        path: url.pathname + url.search,
        method,
        headers: { "accept-encoding": "deflate, gzip", ...Object.fromEntries(headers) },
        body: body instanceof Uint8Array ? body : body && Readable.from(body, { objectMode: false }),
        signal,
      });
      const header = (name: string): string | undefined =>
        [response.headers[name] ?? []].flat().join(", ") || undefined;
      // A failure reaches whoever reads the body, and must not be an uncaught one if nobody does.
      const raw = response.body.on("error", () => {});
      const compressed = /^(?:x-)?gzip$|^deflate$/i.test(header("content-encoding") ?? "");
      return {
        status: response.statusCode,
        url,
        header,
        body: compressed ? pipeline(raw, createUnzip(), () => {}) : raw,
        discard: () => void raw.destroy(),
      };
    },
    close: async () => void (await Promise.all(Array.from(agents.values(), (agent) => agent.destroy()))),
  };
}

/** As curl has it, the scheme may be left out, and the port is then 1080. */
function parseProxy(text: string): { uri: string; token?: string } {
  const {
    scheme,
    user,
    password = "",
    host,
    port,
    text: shown,
  } = parseRemoteUrl(text.includes("://") ? text : `http://${text}`);
  if (!/^(?:https?|socks5h?)$/.test(scheme))
    throw new GitError("unsupported", `the proxy ${quote(shown)} is neither HTTP nor SOCKS5`);
  const address = `${host.includes(":") ? `[${host}]` : host}:${port ?? (scheme === "https" ? 443 : 1080)}`;
  if (scheme.startsWith("socks"))
    return {
      uri: `socks5://${user ? `${encodeURIComponent(user)}:${encodeURIComponent(password)}@` : ""}${address}`,
    };
  return {
    uri: `${scheme}://${address}`,
    ...(user && { token: `Basic ${btoa(asLatin1(`${user}:${password}`))}` }),
  };
}

/** Node's own `DecompressionStream` queues without bound. */
export function gunzip(stream: ByteStream): ByteStream {
  return pipeline(Readable.from(stream, { objectMode: false }), createUnzip(), () => {});
}
