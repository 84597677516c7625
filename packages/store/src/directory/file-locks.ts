import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { type FileSystem, LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { type FileLock, type FileLockStore, isLockList } from "../file-locks.ts";
import type { Store } from "../store.ts";
import { inDirectory } from "./in-directory.ts";

const FORMAT = 1;
const LOCKING = { timeout: 5000 };

function decodeLocks(content: Uint8Array, path: string): readonly FileLock[] {
  let file: { format?: number; locks?: FileLock[] } | null = null;
  try {
    file = JSON.parse(decodeText(content));
  } catch {}
  if (Number(file?.format) > FORMAT)
    throw new GitError(
      "unsupported",
      `${quote(path)} has format ${Number(file?.format)}, and needs a later packwire`,
    );
  if (file?.format === FORMAT && isLockList(file.locks)) return file.locks;
  throw new GitError("corrupt-ref", `the list of locks ${quote(path)} is damaged`);
}

function directoryFileLocks(fs: FileSystem, path: string): FileLockStore {
  async function list(): Promise<readonly FileLock[]> {
    const content = await ifExists(fs.readFile(path));
    return content ? decodeLocks(content, path) : [];
  }
  return {
    list,
    change(edit) {
      async function produce(): Promise<Uint8Array | undefined> {
        const before = await list();
        const locks = edit(before);
        return locks === before ? undefined : encodeText(`${JSON.stringify({ format: FORMAT, locks })}\n`);
      }
      return LockFile.replace(fs, path, produce, LOCKING);
    },
  };
}

/** Where a store keeps locks, if it can. A directory has no `fileLocks`, so that a clone need not load this. */
export function fileLocksOf(store: Store): FileLockStore | undefined {
  const directory = inDirectory(store);
  // It is not under `lfs.storage`, which several repositories may share.
  return (
    store.fileLocks ?? (directory && directoryFileLocks(directory.fs, `${directory.commonDir}/lfs-locks`))
  );
}
