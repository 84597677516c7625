import { limitExceeded } from "@packwire/bytes";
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
