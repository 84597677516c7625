/** The real file system. Calls are synchronous underneath, for the reason given in `@packwire/bytes/node`. */
import fs from "node:fs";
import { checkpoint, decodeText, GitError, isCheckpointDue, plainBytes, quote } from "@packwire/bytes";
import { fileError, fileFromDescriptor, openFile } from "@packwire/bytes/node";
import { toNativePath } from "@packwire/bytes/node/internal";
import type { FileKind, FileStat, FileSystem } from "../file-system.ts";
import { baseName, resolvePath, withSlashes } from "../path.ts";
import { macosPlatform } from "../platforms/macos.ts";
import { windowsPlatform } from "../platforms/windows.ts";
import { withWindowsRetries } from "../platforms/windows-retries.ts";
import { nodeProcesses } from "./processes.ts";

const FLAGS = { read: "r", create: "wx+", lock: "wx+", append: "a" };

async function attempt<Value>(
  action: string,
  path: string,
  call: (path: string | Buffer) => Value,
): Promise<Value> {
  try {
    return call(toNativePath(path));
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "EISDIR" && action === "read") {
      throw new GitError("not-found", `cannot read ${quote(path)}: it is a directory`, { cause });
    }
    throw fileError(cause, action, path);
  } finally {
    // These calls block, so a loop of them would never reach the event loop.
    if (isCheckpointDue(undefined)) await checkpoint(undefined);
  }
}

function kindOf(entry: Pick<fs.Dirent, "isFile" | "isDirectory" | "isSymbolicLink">): FileKind {
  return entry.isFile()
    ? "file"
    : entry.isDirectory()
      ? "directory"
      : entry.isSymbolicLink()
        ? "symlink"
        : "other";
}

async function statWith(call: typeof fs.statSync, path: string): Promise<FileStat | undefined> {
  let stats: fs.BigIntStats | undefined;
  try {
    // Only the bigint form has exact nanoseconds.
    stats = call(toNativePath(path), { bigint: true, throwIfNoEntry: false });
  } catch (cause) {
    const error = fileError(cause, "stat", path);
    if (error.code !== "not-found") throw error;
  }
  return (
    stats && {
      kind: kindOf(stats),
      permissions: Number(stats.mode) & 0o777,
      size: Number(stats.size),
      ctimeSeconds: Number(stats.ctimeNs / 1_000_000_000n),
      ctimeNanoseconds: Number(stats.ctimeNs % 1_000_000_000n),
      mtimeSeconds: Number(stats.mtimeNs / 1_000_000_000n),
      mtimeNanoseconds: Number(stats.mtimeNs % 1_000_000_000n),
      dev: Number(BigInt.asUintN(32, stats.dev)),
      ino: Number(BigInt.asUintN(32, stats.ino)),
      uid: Number(stats.uid),
      gid: Number(stats.gid),
    }
  );
}

function realPathOf(path: string | Buffer): Buffer {
  try {
    return fs.realpathSync.native(path, "buffer");
  } catch (error) {
    // Some of Windows' drivers, such as those of RAM disks, cannot give a file's final name.
    if (process.platform !== "win32" || !fs.existsSync(path)) throw error;
    return fs.realpathSync(path, "buffer");
  }
}

const plain: FileSystem = {
  open: (path, mode, permissions) => openFile(path, FLAGS[mode], permissions),
  readFile: (path) => attempt("read", path, (native) => plainBytes(fs.readFileSync(native))),
  stat: (path) => statWith(fs.statSync, path),
  lstat: (path) => statWith(fs.lstatSync, path),
  readdir: (path) =>
    attempt("list", path, (native) => {
      // A buffer for each name is slow, and is needed only if one is not UTF-8.
      const entries = fs.readdirSync(native, { withFileTypes: true });
      if (!entries.some(({ name }) => name.includes("\ufffd")))
        return entries.map((entry) => ({ name: entry.name, kind: kindOf(entry) }));
      return fs
        .readdirSync(native, { withFileTypes: true, encoding: "buffer" })
        .map((entry) => ({ name: decodeText(entry.name), kind: kindOf(entry) }));
    }),
  mkdir: (path) => attempt("create the directory", path, (native) => void fs.mkdirSync(native)),
  rmdir: (path) => attempt("remove the directory", path, (native) => fs.rmdirSync(native)),
  unlink: (path) => attempt("remove", path, (native) => fs.unlinkSync(native)),
  rename: (from, to) =>
    attempt(`move ${quote(from)} to`, to, (native) => fs.renameSync(toNativePath(from), native)),
  touch: (path) => attempt("touch", path, (native) => fs.utimesSync(native, new Date(), new Date())),
  symlink: (target, path) =>
    attempt("create the link", path, (native) => fs.symlinkSync(toNativePath(target), native)),
  readlink: (path) =>
    attempt("read the link", path, (native) => withSlashes(decodeText(fs.readlinkSync(native, "buffer")))),
  realpath: (path) => attempt("resolve", path, (native) => withSlashes(decodeText(realPathOf(native)))),
  chmod: (path, permissions) =>
    attempt("change the mode of", path, (native) => fs.chmodSync(native, permissions)),
  link: (from, to) => attempt("create the link", to, (native) => fs.linkSync(toNativePath(from), native)),
  ...(fs.constants.O_SYNC && {
    createWrittenThrough: (path, permissions) =>
      attempt("open", path, (native) => {
        const { O_RDWR, O_CREAT, O_EXCL, O_SYNC } = fs.constants;
        return fileFromDescriptor(fs.openSync(native, O_RDWR | O_CREAT | O_EXCL | O_SYNC, permissions), path);
      }),
  }),
  processes: nodeProcesses,
};

function onWindows(): FileSystem {
  const platform = windowsPlatform(fs.existsSync);
  async function mkdir(path: string): Promise<void> {
    const problem = platform.refuseName?.(baseName(resolvePath(path)).replace(/^[a-z]:/i, ""));
    if (problem) throw new GitError("io", `cannot create the directory ${quote(path)}: ${problem}`);
    return plain.mkdir(path);
  }
  return { ...withWindowsRetries(plain), mkdir, platform };
}

export const nodeFileSystem: FileSystem =
  process.platform === "win32"
    ? onWindows()
    : process.platform === "darwin"
      ? { ...plain, platform: macosPlatform(fs.existsSync) }
      : plain;
