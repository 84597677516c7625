import { checkpoint, type RandomAccessSource } from "@packwire/bytes";

const SCAN_SIZE = 256 * 1024;
const spareBuffers: Uint8Array[] = [];

/** Shows `visit` a source up to `end`, in order, through one buffer. A chunk is valid only during the call. */
export async function scanSource(
  source: RandomAccessSource,
  visit: (chunk: Uint8Array) => void,
  signal?: AbortSignal,
  end: number = source.size,
): Promise<void> {
  const buffer = spareBuffers.pop() ?? new Uint8Array(SCAN_SIZE);
  for (let position = 0; position < end; position += SCAN_SIZE) {
    const chunk = buffer.subarray(0, Math.min(SCAN_SIZE, end - position));
    await source.read(chunk, position);
    visit(chunk);
    await checkpoint(signal);
  }
  spareBuffers[0] = buffer;
}
