// A writer makes its quarantine and then looks for this file. A prune makes the file and then looks for quarantines. So
// either the prune sees the writer and gives way, or the writer sees only what the prune has left.

import { decodeText, encodeText } from "@packwire/bytes";
import { type FileSystem, makeDirectories, removeTree } from "@packwire/fs";
import { ifExists, isOwnerRunning, ownerMark } from "@packwire/fs/internal";
import { writeWhole } from "./pack-files.ts";
import { PRUNE_GATE } from "./temporary-name.ts";

const RENEW_MS = 2000;
const LONGEST_SILENCE_SECONDS = 20;

/** Keeps new quarantines waiting while `work` runs. The caller is the repository's only gc. */
export async function whileWritersWait(
  { fs, objectDir }: { readonly fs: FileSystem; readonly objectDir: string },
  work: () => Promise<void>,
): Promise<void> {
  const path = `${objectDir}/${PRUNE_GATE}`;
  await writeWhole(fs, path, encodeText(ownerMark(fs)), 0o666);
  const renewal = setInterval(() => fs.touch(path).catch(() => {}), RENEW_MS);
  try {
    await work();
  } finally {
    clearInterval(renewal);
    await ifExists(fs.unlink(path));
  }
}

async function isShut(fs: FileSystem, gate: string): Promise<boolean> {
  const [stat, owner] = [await fs.stat(gate), await ifExists(fs.readFile(gate))];
  if (!stat || !owner || Math.abs(Date.now() / 1000 - stat.mtimeSeconds) > LONGEST_SILENCE_SECONDS)
    return false;
  return isOwnerRunning(fs, decodeText(owner)) !== false;
}

/** The new quarantine is taken away meanwhile, so that the prune does not wait for it in turn. */
export async function outwaitPrune(fs: FileSystem, gate: string, quarantine: string): Promise<void> {
  while (await isShut(fs, gate)) {
    await removeTree(fs, quarantine);
    while (await isShut(fs, gate)) await new Promise((resume) => setTimeout(resume, 10));
    await makeDirectories(fs, `${quarantine}/pack`);
  }
}
