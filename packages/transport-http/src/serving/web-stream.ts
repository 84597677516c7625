import type { ByteStream } from "@packwire/bytes";

/** A web stream that pulls from a stream only as it is read. */
export function toWebStream(stream: ByteStream, onCancel?: () => void): ReadableStream<Uint8Array> {
  const chunks = stream[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const next = await chunks.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    cancel() {
      onCancel?.();
      chunks.return?.().catch(() => {});
    },
  });
}
