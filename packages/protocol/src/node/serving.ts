import type { Readable, Writable } from "node:stream";
import { GitError } from "@packwire/bytes";
import type { ServiceRequest } from "../connection/service.ts";

/** `ServiceRequest`'s `input` and `write` for Node's streams, which stay open for the caller to end. */
export function serviceStreams(
  incoming: Readable,
  outgoing: Writable,
): Pick<ServiceRequest, "input" | "write"> {
  // Failures reach whoever reads or writes.
  for (const stream of [incoming, outgoing]) stream.on("error", () => {});
  return {
    input: { [Symbol.asyncIterator]: () => incoming.iterator({ destroyOnReturn: false }) },
    async write(bytes) {
      if (!(await writeTo(outgoing, bytes))) throw new GitError("network", "the client hung up");
    },
  };
}

/** Resolves once a stream has passed the bytes on, or to false if it has closed. */
export function writeTo(stream: Writable, bytes: Uint8Array): Promise<boolean> {
  return new Promise((resolve) => {
    const closed = (): void => resolve(false);
    if (stream.destroyed || stream.writableEnded) return closed();
    stream.once("close", closed).write(bytes, (error) => {
      stream.off("close", closed);
      resolve(!error);
    });
  });
}

const LINGER_MS = 10_000;

/** Drops what a client is still sending, for a while. Closing on it at once could lose it the answer. */
export function linger(incoming: Readable, destroy: () => void): void {
  if (incoming.readableEnded || incoming.destroyed) return;
  const timer = setTimeout(destroy, LINGER_MS).unref();
  incoming.once("end", () => clearTimeout(timer)).once("close", () => clearTimeout(timer));
  incoming.removeAllListeners("readable").resume();
}
