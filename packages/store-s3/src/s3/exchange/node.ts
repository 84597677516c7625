import http from "node:http";
import https from "node:https";
import { concatBytes } from "@packwire/bytes";
import type { Exchange } from "./exchange.ts";

/** Node's `fetch` takes several times the processor for a small request. The global agents keep connections alive. */
export const exchange: Exchange = (url, { body, ...options }) =>
  new Promise((resolve, reject) => {
    const request = (url.startsWith("https:") ? https : http).request(url, options, (response) => {
      const chunks: Uint8Array[] = [];
      const header = (name: string): string | undefined => response.headers[name]?.toString();
      response.on("data", (chunk) => chunks.push(chunk));
      // MinIO closes a connection on which it has refused a body, and does not say so.
      const { socket } = response;
      if (body && response.statusCode! >= 300) response.on("end", () => socket.destroy());
      response.on("end", () => resolve({ status: response.statusCode!, body: concatBytes(chunks), header }));
      response.on("error", reject);
    });
    request.on("error", reject).end(body);
  });
