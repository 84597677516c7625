import { encodeText, isGitError } from "@packwire/bytes";
import { type FileSystem, writeNewFile } from "@packwire/fs";
import { ifExists, ownerMark } from "@packwire/fs/internal";

/** How a `.keep` starts that lasts only while a process works, unlike one that a person makes. */
export const PASSING_KEEP = "packwire at work ";

/**
 * Chooses where a new pack goes, less the extension, and puts a `.keep` there. The name is the checksum, unless a pack
 * has that already: a repack that is under way may have listed that one to be deleted, and would not see the `.keep`.
 */
export async function keepNewPack(fs: FileSystem, directory: string, checksum: string): Promise<string> {
  for (let name = checksum; ; name = checksum.slice(0, -12) + crypto.randomUUID().slice(-12)) {
    const stem = `${directory}/pack-${name}`;
    if (await fs.lstat(`${stem}.pack`)) continue;
    try {
      await writeNewFile(fs, `${stem}.keep`, encodeText(`${PASSING_KEEP}${ownerMark(fs)}\n`));
      return stem;
    } catch (error) {
      if (!isGitError(error, "already-exists")) throw error;
    }
  }
}

export async function endKeeps(fs: FileSystem, stems: readonly string[]): Promise<void> {
  for (const stem of stems) await ifExists(fs.unlink(`${stem}.keep`));
}
