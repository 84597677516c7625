import { type ByteInput, GitError, streamRange, toByteStream } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { ObjectWriter } from "@packwire/store";
import { scratchFor } from "@packwire/store/internal";

/** As much as a push may bring. A stream that states its size has no limit here. */
const MOST_UNSIZED = 2 ** 31;

/** An object's header holds its size, so a stream that does not know its own is first counted into a scratch file. */
export async function writeBlobStream(
  objects: ObjectWriter,
  content: ByteInput,
  size: number | undefined,
): Promise<ObjectId> {
  if (size !== undefined) return objects.writeStream({ type: "blob", size }, content);
  const file = await scratchFor();
  try {
    let end = 0;
    for await (const chunk of toByteStream(content)) {
      if (end + chunk.length > MOST_UNSIZED)
        throw new GitError("limit-exceeded", "a stream of more than 2 GiB has to state its size");
      await file.write(chunk, end);
      end += chunk.length;
    }
    return await objects.writeStream({ type: "blob", size: end }, streamRange(file, 0, end));
  } finally {
    await file.close();
  }
}
