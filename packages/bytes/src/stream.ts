import { concatBytes, plainBytes } from "./arrays.ts";
import { GitError, limitExceeded } from "./error.ts";

/** A stream of chunks. A chunk belongs to whoever receives it: the producer does not write to it again. */
export type ByteStream = AsyncIterable<Uint8Array>;

/** What is accepted wherever a stream is. Node's streams are async iterables. */
export type ByteInput = Uint8Array | Iterable<Uint8Array> | ByteStream | ReadableStream<Uint8Array>;

/** Any input as a stream of non-empty chunks. Leaving the loop early cancels the input. */
export async function* toByteStream(input: ByteInput): AsyncGenerator<Uint8Array, void, undefined> {
  if (typeof input !== "object" || input === null) throw notBytes(input);
  const chunks = input instanceof Uint8Array ? [input] : "getReader" in input ? readWebStream(input) : input;
  for await (const chunk of chunks) {
    if (!(chunk instanceof Uint8Array)) throw notBytes(chunk);
    if (chunk.length > 0) yield plainBytes(chunk);
  }
}

function notBytes(value: unknown): GitError {
  return new GitError("invalid-argument", `expected bytes, but got a value of type ${typeof value}`);
}

/** Not every browser's `ReadableStream` is async iterable. */
async function* readWebStream(stream: ReadableStream<Uint8Array>): ByteStream {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    // Cancelling a failed stream rejects with the failure that is already on its way to the caller.
    await reader.cancel().catch(() => {});
  }
}

/** Reads a whole stream into one array. */
export async function collectBytes(
  input: ByteInput,
  options: { maxSize?: number } = {},
): Promise<Uint8Array> {
  const { maxSize = Infinity } = options;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of toByteStream(input)) {
    size += chunk.length;
    if (size > maxSize) throw limitExceeded("the stream", "maxSize", maxSize);
    chunks.push(chunk);
  }
  return chunks.length === 1 ? chunks[0]! : concatBytes(chunks);
}

/** One stream after another. */
export async function* chainBytes(...inputs: readonly ByteInput[]): ByteStream {
  for (const input of inputs) yield* toByteStream(input);
}
