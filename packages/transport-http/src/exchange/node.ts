import { pipeline, Readable } from "node:stream";
import { createUnzip } from "node:zlib";
import type { HttpClient } from "./exchange.ts";

export async function createClient(): Promise<HttpClient> {
  // Whichever undici loads first becomes the one behind the global `fetch`. This leaves that to Node's own.
  new Headers();
  // It takes a tenth of a second to load, which a program that never connects should not pay.
  const { Agent } = await import("undici");
  // The connection's watchdog keeps the time.
  const agent = new Agent({ headersTimeout: 0, bodyTimeout: 0, connect: { timeout: 0 } });
  return {
    async send({ method, url, headers, body, signal }) {
      const response = await agent.request({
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
    close: () => agent.destroy(),
  };
}
