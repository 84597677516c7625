import { GitError } from "@packwire/bytes";
import { hashObjectStream, type ObjectId } from "@packwire/oid";
import type { ObjectReader } from "../objects.ts";
import { requireHeader } from "../reading.ts";

/** Fails with `collision` if an object is not the same in two places. Large ones are streamed. */
export async function checkSameContent(
  id: ObjectId,
  first: ObjectReader,
  second: ObjectReader,
): Promise<void> {
  async function fingerprint(objects: ObjectReader): Promise<string> {
    const { type, size } = await requireHeader(objects, id);
    return hashObjectStream(type, size, objects.stream(id), "sha256");
  }
  if ((await fingerprint(first)) !== (await fingerprint(second))) {
    throw new GitError("collision", `the object ${id} already exists with other content`);
  }
}
