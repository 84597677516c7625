import { onTestFinished } from "vitest";
import { listen, runHttpBackend } from "./http-backend.js";

/** A server for this test alone. `requests` records what it was asked. */
export async function serve(handler = runHttpBackend) {
  const requests = [];
  const server = await listen((request, response) => {
    requests.push({ method: request.method, url: request.url, headers: request.headers });
    // A stand-in whose own back end is cut off cuts off its client.
    Promise.resolve(handler(request, response)).catch(() => response.destroy());
  });
  onTestFinished(server.close);
  return { url: server.url, requests };
}

/** Real git behind a proxy, in which `change(body, request, response)` returns another body or answers for itself. */
export async function serveTampered(change) {
  const backend = await serve();
  return serve(async (request, response) => {
    const body = request.method === "POST" ? Buffer.concat(await request.toArray()) : undefined;
    const { "transfer-encoding": _, ...headers } = request.headers;
    const answer = await fetch(backend.url + request.url, { method: request.method, headers, body });
    response.statusCode = answer.status;
    response.setHeader("content-type", answer.headers.get("content-type") ?? "text/plain");
    const changed = await change(
      Buffer.from(await answer.arrayBuffer()),
      Object.assign(request, { body }),
      response,
    );
    if (changed !== undefined) response.end(changed);
  });
}
