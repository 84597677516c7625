import type { Config } from "@packwire/config";
import { ifExists } from "@packwire/fs/internal";
import { IdSet } from "@packwire/oid";
import type { EncodePackOptions } from "@packwire/packfile";
import type { DirectoryStore } from "@packwire/store";
import { mergedContents } from "@packwire/store/internal";
import { writeMultiPackIndex } from "./indexes.ts";
import { NewPacks } from "./new-packs.ts";
import { type ListedPack, listLooseFiles, type PackFile, readListedPack } from "./object-files.ts";

/** Makes one pack of several, and if asked of the loose objects. No history is walked, and no object is dropped. */
export async function mergePackFiles(
  store: DirectoryStore,
  config: Config,
  files: readonly PackFile[],
  options: EncodePackOptions & { takesLoose?: boolean },
): Promise<void> {
  const { fs, objects, hash } = store;
  const packs: ListedPack[] = [];
  for (const file of files) packs.push(await readListedPack(store, file));
  const loose = options.takesLoose ? await listLooseFiles(store) : undefined;
  const lists = [...packs.map(({ ids }) => ids.bytes), new IdSet(hash, loose?.keys()).bytes];
  const written = new NewPacks(store, config, options);
  try {
    await written.write(await mergedContents(objects, lists, options.signal), packs, {
      extension: ".promisor",
      encode: () => (files[0]?.isPromisor ? new Uint8Array(0) : undefined),
    });
    const hadIndex = await written.removeReplaced(packs);
    for (const path of loose?.values() ?? []) await ifExists(fs.unlink(path));
    if (hadIndex) await writeMultiPackIndex(store);
  } finally {
    await written.release();
  }
}
