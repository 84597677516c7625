import { type ByteInput, type ByteStream, throwIfAborted, toByteStream } from "@packwire/bytes";

/** Stops waiting for a caller's own work when the signal fires. Its errors are passed on as they are. */
export async function untilAborted<Value>(work: Value | Promise<Value>, signal: AbortSignal): Promise<Value> {
  let leave = (): void => {};
  const left = new Promise<undefined>((resolve) => {
    leave = () => resolve(undefined);
  });
  if (signal.aborted) leave();
  signal.addEventListener("abort", leave);
  const value = await Promise.race([work, left]).finally(() => signal.removeEventListener("abort", leave));
  throwIfAborted(signal);
  return value as Value;
}

export async function* abortableStream(input: ByteInput, signal: AbortSignal): ByteStream {
  const chunks = toByteStream(input)[Symbol.asyncIterator]();
  const next = (): Promise<IteratorResult<Uint8Array>> => untilAborted(chunks.next(), signal);
  try {
    for (let chunk = await next(); !chunk.done; chunk = await next()) yield chunk.value;
  } finally {
    // Not awaited: it would queue behind a read that never ends.
    chunks.return?.().catch(() => {});
  }
}
