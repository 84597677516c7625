import { collectBytes, toByteStream } from "@packwire/bytes";
import type { HttpClient } from "./exchange.ts";

export function fetchClient(send: typeof fetch): HttpClient {
  return {
    async send({ method, url, headers, body, signal }) {
      // Browsers stream a request only over HTTP/2, if at all.
      const init = {
        method,
        headers,
        signal,
        body: body && ((await collectBytes(body)) as Uint8Array<ArrayBuffer>),
      };
      let response = await send(url.href, { ...init, redirect: "manual" });
      // A browser hides where a redirect leads. It drops `Authorization` itself on the way to another origin.
      if (response.type === "opaqueredirect" && method === "GET") response = await send(url.href, init);
      return {
        status: response.status,
        url: response.redirected ? new URL(response.url) : url,
        header: (name) => response.headers.get(name) ?? undefined,
        body: toByteStream(response.body ?? []),
        discard: () => void response.body?.cancel().catch(() => {}),
      };
    },
    close: async () => {},
  };
}
