import type { ByteInput } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import { type IndexedPack, type IndexPackOptions, indexPack } from "@packwire/packfile";
import { installPack, writeIndexFile } from "./pack-files.ts";
import { READ_ONLY, temporaryName } from "./temporary-name.ts";

/** Indexes a stream as `<base>-<checksum>.pack`. `beside` may add files such as `<stem>.mtimes`, which appear with it. */
export async function writePackFiles(
  fs: FileSystem,
  base: string,
  input: ByteInput,
  options: Omit<IndexPackOptions, "file"> & {
    reverseIndex?: boolean;
    /** Where it goes instead, less the extension. */
    place?: (checksum: string) => Promise<string>;
    beside?: (stem: string, pack: IndexedPack) => Promise<void>;
  },
): Promise<IndexedPack> {
  const stem = `${parentPath(`${base}-`)}/${temporaryName("tmp_pack_", fs)}`;
  const file = await fs.open(`${stem}.pack`, "create", READ_ONLY);
  try {
    const pack = await indexPack(input, { ...options, file });
    await file.sync();
    await options.beside?.(stem, pack);
    const place = (await options.place?.(pack.checksum)) ?? `${base}-${pack.checksum}`;
    // No index has the temporary name, so no reader takes that for a pack.
    await installPack(fs, stem, place);
    await writeIndexFile(fs, `${place}.idx`, pack, options);
    return pack;
  } finally {
    await file.close();
    for (const extension of [".pack", ".promisor", ".mtimes", ".bitmap"])
      await ifExists(fs.unlink(stem + extension));
  }
}
