import { finishInTurns } from "@packwire/bytes";
import { type FileSystem, writeNewFile } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import type { PackListing } from "@packwire/pack-index";
import { encodingPackIndex, encodingReverseIndex } from "@packwire/pack-index/internal";
import { freshen } from "./freshen.ts";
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
