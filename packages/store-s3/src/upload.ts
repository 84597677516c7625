import { type RandomAccessSource, readRange } from "@packwire/bytes";
import type { Bucket, Part } from "./bucket.ts";
import { withRetries } from "./retries.ts";

/** S3 wants at least 5 MiB in each but the last, and R2 wants them equal. */
const PART_SIZE = 8 * 2 ** 20;
const MOST_PARTS = 10_000;

/** Stores a file, with no more than `partsAtOnce` parts of it in memory. */
export async function upload(
  bucket: Bucket,
  key: string,
  content: RandomAccessSource,
  partsAtOnce: number,
): Promise<void> {
  const { size } = content;
  if (size <= PART_SIZE) {
    const bytes = await readRange(content, 0, size);
    return withRetries(() => bucket.put(key, bytes));
  }
  const partSize = Math.max(PART_SIZE, Math.ceil(size / MOST_PARTS));
  const started = await withRetries(() => bucket.startUpload(key));
  const parts: Part[] = [];
  let next = 0;

  async function sendParts(): Promise<void> {
    const buffer = new Uint8Array(partSize);
    try {
      for (let index = next++; index * partSize < size; index = next++) {
        const bytes = buffer.subarray(0, Math.min(partSize, size - index * partSize));
        await content.read(bytes, index * partSize);
        parts[index] = await withRetries(() => started.putPart(index + 1, bytes));
      }
    } finally {
      next = Infinity;
    }
  }

  try {
    const senders = Array.from({ length: partsAtOnce }, sendParts);
    await Promise.allSettled(senders);
    await Promise.all(senders);
    // Once it has been completed the upload is unknown, so after a lost answer only the file can say what happened.
    await withRetries(async (isRepeat) => {
      if (!isRepeat || (await bucket.sizeOf(key)) !== size) await started.complete(parts);
    });
  } catch (error) {
    // Parts are paid for until this.
    await started.abort().catch(() => {});
    throw error;
  }
}
