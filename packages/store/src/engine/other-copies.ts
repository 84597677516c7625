import { isGitError } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { FromLoose, FromPack, LooseReader, ObjectLayer } from "./object-layer.ts";
import { releaseAll } from "./open-pack.ts";

/** Whether one copy's failure leaves hope of another: it is damaged, or its pack was replaced and removed. */
const isBadCopy = (error: unknown): boolean => isGitError(error) && /^corrupt-|^not-found$/.test(error.code);

/** Tries every copy of an object, once one has failed. With no sound copy, that failure stands. */
export async function searchOtherCopies<Loose extends LooseReader, Value>(
  layers: readonly ObjectLayer<Loose>[],
  failure: unknown,
  id: ObjectId,
  fromPack: FromPack<Value>,
  fromLoose: FromLoose<Loose, Value>,
): Promise<Value> {
  if (!isBadCopy(failure)) throw failure;
  const unlessBad = (error: unknown): undefined => {
    if (!isBadCopy(error)) throw error;
  };
  for (const { packs, loose } of layers) {
    await packs.refresh();
    const holders = [...packs.borrow().values()];
    try {
      for (const holder of holders) {
        const offset = await holder.pack.index.findOffset(id).catch(unlessBad);
        const value = offset && (await fromPack(holder, offset).catch(unlessBad));
        if (value) return value;
      }
    } finally {
      await releaseAll(holders);
    }
    const value = loose && (await fromLoose(loose, id).catch(unlessBad));
    if (value) return value;
  }
  throw failure;
}
