import type { Readable, Writable } from "node:stream";
import { toByteStream } from "@packwire/bytes";
import type { Connection } from "../connection/transport.ts";
import type { Watchdog } from "../connection/watchdog.ts";
import { writeTo } from "./serving.ts";

/** The two directions of a socket, a channel or a program. */
export interface StreamPair {
  readonly incoming: Readable;
  readonly outgoing: Writable;
  /** Called when `incoming` has ended. It throws if the other side failed, and so says why. */
  checkEnd?(): Promise<void>;
  /** Resolves once the other side has finished, after `outgoing` has ended. */
  readonly finished: Promise<unknown>;
  destroy(): void;
}

/** How long the other side gets to finish by itself. */
const GRACE_MS = 1000;

/** A stateful connection. The watchdog tears it down. */
export function connectStreams(watchdog: Watchdog, streams: StreamPair): Connection {
  const { incoming, outgoing } = streams;
  // Failures reach whoever reads. The server may stop reading once it has said why.
  for (const stream of [incoming, outgoing]) stream.on("error", () => {});
  if (watchdog.signal.aborted) streams.destroy();
  watchdog.signal.addEventListener("abort", () => streams.destroy());
  const checkExit = async (): Promise<void> => streams.checkEnd && watchdog.wait(streams.checkEnd());
  return {
    stateless: false,
    async *receive() {
      yield* watchdog.incoming(incoming);
      await checkExit();
    },
    async send(request) {
      for await (const chunk of watchdog.outgoing(toByteStream(request))) {
        if (!outgoing.writable || !(await watchdog.wait(writeTo(outgoing, chunk)))) return;
      }
    },
    finish: () => void outgoing.end(),
    ...(streams.checkEnd && { checkExit }),
    async close() {
      if (!watchdog.signal.aborted) {
        outgoing.end();
        incoming.resume();
        const timer = setTimeout(() => watchdog.close(), GRACE_MS);
        await watchdog.wait(streams.finished).catch(() => {});
        clearTimeout(timer);
      }
      watchdog.close();
    },
  };
}
