import { pipeline, Readable } from "node:stream";
import { createUnzip } from "node:zlib";
import type { ByteStream } from "@packwire/bytes";
import type { Dispatcher } from "undici";
import type { HttpTransportOptions } from "../options.ts";
import type { HttpClient, HttpRequest } from "./exchange.ts";
import { fetchClient } from "./fetch.ts";
import { openProxy, type ProxyServer } from "./node-proxy.ts";

/** A stream that fails would throw its error into a generator, and so end the other requests of that session. */
function toReadable(body: ByteStream): Readable {
  const chunks = body[Symbol.asyncIterator]();
  const iterator = { next: () => chunks.next(), return: chunks.return?.bind(chunks) };
  return Readable.from({ [Symbol.asyncIterator]: () => iterator }, { objectMode: false });
}

export async function createClient(options: HttpTransportOptions): Promise<HttpClient> {
  const { proxy, proxyCredentials, tls = {}, proxyTls = {}, family } = options;
  const { connectionOptions, withAuthorities } = await import("./node-tls.ts");
  const pinned = tls.pinnedKeys && (await import("../node/pinning.ts")).pinning(tls);
  const proxies = new Map<string, Promise<ProxyServer>>();

  function proxyFor(url: URL, signal: AbortSignal): Promise<ProxyServer> | undefined {
    const text = typeof proxy === "function" ? proxy(url) : proxy;
    if (!text) return undefined;
    if (!proxies.has(text)) proxies.set(text, openProxy(text, proxyCredentials, signal));
    return proxies.get(text);
  }

  // Bun puts a stand-in in the place of undici. Its own `fetch` takes both settings.
  if (process.versions.bun)
    return fetchClient(async (address, init) => {
      const url = new URL(String(address));
      const via = await proxyFor(url, init!.signal!);
      const secure = url.protocol === "https:" ? withAuthorities(tls) : undefined;
      const response = await fetch(url, {
        ...init,
        tls: secure,
        proxy: via?.urlWithLogin ?? "",
      } as RequestInit);
      await via?.report(response.status !== 407);
      return response;
    });
  // Whichever undici loads first becomes the one behind the global `fetch`. This leaves that to Node's own.
  new Headers();
  // It takes a tenth of a second to load, which a program that never connects should not pay.
  const { Agent, ProxyAgent } = await import("undici");
  // The connection's watchdog keeps the time.
  const untimed = { headersTimeout: 0, bodyTimeout: 0, connectTimeout: 0 };
  const agents = new Map<string, Dispatcher>();

  function agentFor({ protocol }: URL, via: ProxyServer | undefined): Dispatcher {
    const key = protocol + (via?.urlWithLogin ?? "");
    let agent = agents.get(key);
    if (agent) return agent;
    const secure = protocol === "https:" ? { ...connectionOptions(tls), ...pinned } : {};
    const scheme = via?.options.uri.split(":", 1)[0];
    agent = via
      ? new ProxyAgent({
          ...untimed,
          ...via.options,
          proxyTunnel: false,
          requestTls: secure,
          // Given anything here, undici would speak TLS to a SOCKS proxy.
          proxyTls:
            scheme === "socks5"
              ? undefined
              : { ...(scheme === "https" && connectionOptions(proxyTls)), family },
        })
      : new Agent({ ...untimed, connect: { ...secure, family } });
    agents.set(key, agent);
    return agent;
  }

  async function exchange({
    method,
    url,
    headers,
    body,
    signal,
  }: HttpRequest): Promise<Dispatcher.ResponseData> {
    const via = await proxyFor(url, signal);
    const response = await agentFor(url, via)
      .request({
        origin: url.origin,
        path: url.pathname + url.search,
        method,
        headers: { "accept-encoding": "deflate, gzip", ...Object.fromEntries(headers) },
        body: body instanceof Uint8Array ? body : body && toReadable(body),
        signal,
      })
      .catch(async (error: Error) => {
        // Only undici's message tells that a proxy has refused the login.
        if (/\(407\)|^Authentication failed$/.test(error.message)) await via?.report(false);
        throw error;
      });
    // A failure reaches whoever reads the body, and must not be an uncaught one if nobody does.
    response.body.on("error", () => {});
    await via?.report(response.statusCode !== 407);
    return response;
  }

  return {
    async send(request) {
      const response = await exchange(request);
      const header = (name: string): string | undefined =>
        [response.headers[name] ?? []].flat().join(", ") || undefined;
      const raw = response.body;
      const compressed = /^(?:x-)?gzip$|^deflate$/i.test(header("content-encoding") ?? "");
      return {
        status: response.statusCode,
        url: request.url,
        header,
        body: compressed ? pipeline(raw, createUnzip(), () => {}) : raw,
        discard: () => void raw.destroy(),
      };
    },
    close: async () => void (await Promise.all(Array.from(agents.values(), (agent) => agent.destroy()))),
  };
}

/** Node's own `DecompressionStream` queues without bound. */
export function gunzip(stream: ByteStream): ByteStream {
  return pipeline(Readable.from(stream, { objectMode: false }), createUnzip(), () => {});
}
