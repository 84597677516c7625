import type { FileSystem } from "../file-system.ts";

/** In milliseconds. The first five are git's. It then asks the user, which a library cannot, so we wait on. */
const DELAYS = [0, 1, 10, 20, 40, 80, 160, 320, 640];

function isInUse(error: unknown): boolean {
  const { code } = ((error as Error).cause ?? {}) as { code?: string };
  return code === "EPERM" || code === "EBUSY" || code === "EACCES";
}

/**
 * Windows will not replace or remove a file that is read-only, or that a scanner, an indexer or an editor has open, nor
 * make one whose namesake is still being deleted. `fs` says so by the `code` of an error's cause.
 */
export function withWindowsRetries(fs: FileSystem): FileSystem {
  /** `target` is the file that the call would do away with. It is made writable, and put back as it was on failure. */
  async function retry<Value>(call: () => Promise<Value>, target?: string): Promise<Value> {
    let permissions: number | undefined;
    for (let attempt = 0; ; attempt++) {
      try {
        return await call();
      } catch (error) {
        const stat =
          isInUse(error) && target !== undefined ? await fs.lstat(target).catch(() => undefined) : undefined;
        if (!isInUse(error) || attempt === DELAYS.length || stat?.kind === "directory") {
          if (permissions !== undefined) await fs.chmod?.(target!, permissions).catch(() => {});
          throw error;
        }
        if (stat?.kind === "file" && !(stat.permissions & 0o200)) {
          permissions = stat.permissions;
          await fs.chmod?.(target!, permissions | 0o200).catch(() => {});
        }
      }
      await new Promise((resume) => setTimeout(resume, DELAYS[attempt]));
    }
  }

  const retried: Pick<FileSystem, "open" | "readFile" | "rename" | "unlink" | "rmdir"> = {
    open: (path, mode, permissions) => retry(() => fs.open(path, mode, permissions)),
    readFile: (path) => retry(() => fs.readFile(path)),
    rename: (from, to) => retry(() => fs.rename(from, to), to),
    unlink: (path) => retry(() => fs.unlink(path), path),
    rmdir: (path) => retry(() => fs.rmdir(path)),
  };
  return { ...fs, ...retried };
}
