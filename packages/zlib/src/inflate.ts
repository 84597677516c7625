import { type ByteInput, type ByteStream, GitError, limitExceeded, toByteStream } from "@packwire/bytes";
import { createInflater } from "./inflater.ts";

export interface InflateOptions {
  /** The most bytes to produce. Default: 1 GiB. */
  maxSize?: number;
}

export interface Inflated {
  readonly data: Uint8Array;
  /** The length of the zlib stream. Whatever follows it in the input was not touched. */
  readonly consumed: number;
}

/** Inflates the zlib stream at the start of `input`. */
export function inflate(input: Uint8Array, options: InflateOptions = {}): Inflated {
  const { maxSize = 2 ** 30 } = options;
  const inflater = createInflater();
  try {
    let output = new Uint8Array(Math.min(input.length * 4 + 64, 16 * 1024, maxSize + 1));
    for (;;) {
      inflater.run(input, inflater.inputPosition, output, inflater.outputPosition);
      if (inflater.outputPosition < output.length) break;
      if (output.length > maxSize) throw limitExceeded("the inflated data", "maxSize", maxSize);
      const grown = new Uint8Array(Math.min(output.length * 2, maxSize + 1));
      grown.set(output);
      output = grown;
    }
    inflater.finish();
    return { data: output.subarray(0, inflater.outputPosition), consumed: inflater.inputPosition };
  } finally {
    inflater.close();
  }
}

const FIRST_CHUNK_SIZE = 1024;
const LARGEST_CHUNK_SIZE = 64 * 1024;

/**
 * Inflates one zlib stream of any length. Bytes after its end are an error, unless `trailing` is
 * `"ignore"`. The first chunks are small, so that reading only a header is cheap.
 */
export async function* inflateStream(
  input: ByteInput,
  options: { trailing?: "error" | "ignore" } = {},
): ByteStream {
  const inflater = createInflater();
  try {
    let output = new Uint8Array(FIRST_CHUNK_SIZE);
    let filled = 0;
    for await (const chunk of toByteStream(input)) {
      let position = 0;
      let full: boolean;
      do {
        inflater.run(chunk, position, output, filled);
        position = inflater.inputPosition;
        if (inflater.outputPosition > filled) yield output.subarray(filled, inflater.outputPosition);
        filled = inflater.outputPosition;
        full = filled === output.length;
        if (full) {
          output = new Uint8Array(Math.min(output.length * 4, LARGEST_CHUNK_SIZE));
          filled = 0;
        }
      } while (full);
      if (!inflater.done) continue;
      if (options.trailing === "ignore") return;
      throw new GitError("corrupt-zlib", "there is data after the end of the zlib stream");
    }
    inflater.finish();
  } finally {
    inflater.close();
  }
}
