import { type ByteInput, type ByteStream, GitError, toByteStream } from "@packwire/bytes";
import { createInflater } from "./inflater.ts";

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
