import { BytePipe, toByteStream } from "@packwire/bytes";
import type { Service } from "@packwire/protocol";
import { answer, type Exchange, findRoute, type HandlerOptions } from "./answer.ts";
import { spentBody } from "./spent-body.ts";
import { toWebStream } from "./web-stream.ts";

export interface FetchHandlerOptions<Rest extends unknown[] = []> extends HandlerOptions {
  /** The client's address, which a `Request` does not hold. It gets all that the handler is called with. */
  remoteAddress?: (request: Request, ...rest: Rest) => string | null | undefined;
}

/** A web-standard handler, for any runtime or framework that takes one. */
export function createFetchHandler<Rest extends unknown[] = []>(
  service: Service,
  options: FetchHandlerOptions<Rest> = {},
): (request: Request, ...rest: Rest) => Promise<Response> {
  return (request, ...rest) =>
    new Promise((respond) => {
      const { origin, pathname, search } = new URL(request.url);
      const pipe = new BytePipe();
      const gone = new AbortController();
      request.signal.addEventListener("abort", () => gone.abort());
      if (request.signal.aborted) gone.abort();
      const isSpent = request.bodyUsed || request.body?.locked;
      const exchange: Exchange = {
        method: request.method,
        target: pathname + search,
        remoteAddress: options.remoteAddress?.(request, ...rest) ?? undefined,
        origin,
        body: isSpent ? spentBody() : toByteStream(request.body ?? []),
        isPlain: isSpent,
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
