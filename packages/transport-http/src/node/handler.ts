import type { IncomingMessage, ServerResponse } from "node:http";
import { isGitError } from "@packwire/bytes";
import type { Service } from "@packwire/protocol";
import { linger, serviceStreams } from "@packwire/protocol/node";
import { answer, type Exchange, findRoute, type HandlerOptions } from "../serving/answer.ts";
import { parsedBody } from "./parsed-body.ts";

export interface NodeHandlerOptions extends HandlerOptions {
  /** The client's address, as a proxy gives it. Default: that of the socket. */
  remoteAddress?: (request: IncomingMessage) => string | undefined;
}

/** A handler for `node:http`, and middleware for Express: with `next`, it passes on what is not Git's. */
export function createNodeHandler(
  service: Service,
  options: NodeHandlerOptions = {},
): (request: IncomingMessage, response: ServerResponse, next?: () => void) => void {
  return (request, response, next) => {
    const target = request.url ?? "";
    const route = findRoute(target, options);
    if (!route && next) return next();
    const gone = new AbortController();
    response.once("close", () => response.writableEnded || gone.abort());
    if (response.destroyed) gone.abort();
    const parsed = parsedBody(request);
    const { input, write } = serviceStreams(request, response);
    const exchange: Exchange = {
      method: request.method ?? "",
      target,
      remoteAddress: options.remoteAddress?.(request) ?? request.socket.remoteAddress,
      // Express takes the path that it mounts a handler at off the URL.
      origin: `${"encrypted" in request.socket ? "https" : "http"}://${request.headers.host}${"baseUrl" in request ? request.baseUrl : ""}`,
      body: parsed?.body ?? input,
      isPlain: parsed?.isPlain,
      signal: gone.signal,
      // Middleware that has wrapped `write` may hold on to what it is given.
      flushes: !Object.hasOwn(response, "write"),
      header: (name) => request.headers[name.toLowerCase()]?.toString(),
      start: (status, headers) => void response.writeHead(status, headers),
      write,
    };
    answer(service, route, exchange, options).then(
      (error) => {
        if (isGitError(error, "timeout")) return void response.destroy();
        response.end();
        linger(request, () => request.destroy());
      },
      () => response.destroy(),
    );
  };
}
