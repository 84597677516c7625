import { BytePipe, toByteStream } from "@packwire/bytes";
import type { Service } from "@packwire/protocol";
import { answer, type Exchange, findRoute, type HandlerOptions } from "./answer.ts";
import { toWebStream } from "./web-stream.ts";

/** A web-standard handler, for any runtime or framework that takes one. */
export function createFetchHandler(
  service: Service,
  options: HandlerOptions = {},
): (request: Request) => Promise<Response> {
  return (request) =>
    new Promise((respond) => {
      const { origin, pathname, search } = new URL(request.url);
      const pipe = new BytePipe();
      const gone = new AbortController();
      request.signal.addEventListener("abort", () => gone.abort());
      const exchange: Exchange = {
        method: request.method,
        target: pathname + search,
        remoteAddress: undefined,
        origin,
        body: toByteStream(request.body ?? []),
        signal: gone.signal,
        header: (name) => request.headers.get(name) ?? undefined,
        start: (status, headers) =>
          respond(
            new Response(status === 204 ? null : toWebStream(pipe, () => gone.abort()), { status, headers }),
          ),
        write: (bytes) => pipe.write(bytes),
      };
      void answer(service, findRoute(exchange.target, options), exchange, options).then(
        () => pipe.end(),
        (error) => {
          pipe.end(error);
          respond(new Response(null, { status: 500 }));
        },
      );
    });
}
