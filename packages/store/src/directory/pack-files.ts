import { type ByteInput, finishInTurns } from "@packwire/bytes";
import { type FileSystem, writeNewFile } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import type { PackListing } from "@packwire/pack-index";
import { encodingPackIndex, encodingReverseIndex } from "@packwire/pack-index/internal";
import { type IndexedPack, type IndexPackOptions, indexPack } from "@packwire/packfile";
import { freshen } from "./loose-objects.ts";
import { READ_ONLY, temporaryName } from "./temporary-name.ts";

/** Writes a pack's `.idx` at `path`, and if asked its `.rev` beside it. Each appears whole or not at all. */
export async function writeIndexFile(
  fs: FileSystem,
  path: string,
  pack: PackListing,
  options: { reverseIndex?: boolean } = {},
): Promise<void> {
  if (options.reverseIndex)
    await writeWhole(
      fs,
      `${path.replace(/\.idx$/, "")}.rev`,
      await finishInTurns(encodingReverseIndex(pack)),
    );
  await writeWhole(fs, path, await finishInTurns(encodingPackIndex(pack)));
}

/** Replaces a file in one step, with no lock. */
export async function writeWhole(
  fs: FileSystem,
  path: string,
  content: Uint8Array,
  permissions: number = READ_ONLY,
): Promise<void> {
  const temporary = `${parentPath(path)}/${temporaryName("tmp_idx_", fs)}`;
  await writeNewFile(fs, temporary, content, { permissions, sync: true });
  try {
    await fs.rename(temporary, path);
  } catch (error) {
    await ifExists(fs.unlink(temporary));
    throw error;
  }
}

/**
 * Moves the files `<from>.*` to `<to>.*`. The index goes last, since it is what makes readers notice the pack.
 * A pack's name is its checksum, so one that is already there is the same, and stays.
 */
export async function installPack(fs: FileSystem, from: string, to: string): Promise<void> {
  for (const extension of [".pack", ".promisor", ".mtimes", ".bitmap", ".rev", ".idx"]) {
    const size = (await fs.stat(from + extension))?.size;
    if (size === undefined) continue;
    const present = (await fs.stat(to + extension))?.size === size && (await freshen(fs, to + extension));
    await (present ? fs.unlink(from + extension) : fs.rename(from + extension, to + extension));
  }
}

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
