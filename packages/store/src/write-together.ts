import type { ObjectReader, ObjectStore, ObjectWriter } from "./objects.ts";

type Objects = ObjectReader & ObjectWriter;

/** Whether each write would make a pack of its own. A directory has loose objects, and a quarantine gathers them. */
function hasOnlyPacks(objects: Objects): objects is ObjectStore {
  return "repack" in objects && "quarantine" in objects;
}

/**
 * Lets `write` store any number of objects, which in a store that has only packs make one pack, or none if it fails.
 * `name` then makes refs name them. Until it ends, they are held against pruning.
 */
export async function writeTogether<Value>(
  objects: Objects,
  write: (objects: Objects) => Promise<Value>,
  name?: (written: Value) => Promise<void>,
): Promise<Value> {
  const quarantine = hasOnlyPacks(objects) ? await objects.quarantine() : undefined;
  try {
    const written = await write(quarantine ?? objects);
    await quarantine?.commit({ keep: name !== undefined });
    await name?.(written);
    return written;
  } finally {
    await quarantine?.rollback();
  }
}
