import type { ByteStream } from "@packwire/bytes";
import { Inflate } from "pako";
import { damaged } from "./entry.ts";

/** Deflate expands at most a thousandfold, so one step makes no more than 4 MiB. */
const STEP = 4096;

async function* inflate(input: ByteStream, options: { raw?: true; chunkSize?: number }): ByteStream {
  const output: Uint8Array[] = [];
  const start = (): Inflate => Object.assign(new Inflate(options), { onData: output.push.bind(output) });
  let member = start();
  for await (const chunk of input) {
    for (let offset = 0; offset < chunk.length; offset += STEP) {
      if (member.ended && (options.raw || chunk[offset] === 0)) return;
      if (member.ended) member = start();
      if (!member.push(chunk.subarray(offset, offset + STEP))) throw damaged(member.msg);
      yield* output.splice(0);
    }
  }
  if (!member.ended) throw damaged("it is cut short");
}

/**
 * Unpacks every member of a gzip file, and checks their CRCs. `DecompressionStream` will not do: on the web it refuses a
 * second member, and the zeros with which tar pads what it writes to a pipe.
 */
export function gunzip(input: ByteStream): ByteStream {
  return inflate(input, {});
}

/** Unpacks deflated data that has no header, and is said to give `size` bytes. */
export function inflateRaw(input: ByteStream, size: number): ByteStream {
  return inflate(input, { raw: true, chunkSize: Math.min(size + 1024, 65_536) });
}
