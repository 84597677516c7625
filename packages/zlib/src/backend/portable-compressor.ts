// Apart from the inflater, so that a page that only reads need not load pako.
import type { ByteStream } from "@packwire/bytes";
import { Deflate, deflate } from "pako/browser/deflate";
import type { Compressor } from "./backend.ts";

async function* deflateStream(chunks: ByteStream, level: number): ByteStream {
  const deflater = new Deflate({ level });
  const ready: Uint8Array[] = [];
  deflater.onData = (chunk) => ready.push(chunk);
  for await (const chunk of chunks) {
    deflater.push(chunk, false);
    yield* ready.splice(0);
  }
  deflater.push(new Uint8Array(0), true);
  yield* ready;
}

export const compressor: Compressor = { deflate: (bytes, level) => deflate(bytes, { level }), deflateStream };
