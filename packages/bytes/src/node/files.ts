/**
 * Files on Node. Reads and writes are synchronous underneath: from the page cache they take a microsecond
 * or two, far less than a round trip through the thread pool. Only `sync`, which waits for the disk, uses it.
 */

import { closeSync, fstatSync, fsync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { getSystemErrorMap, promisify } from "node:util";
import { GitError, quote } from "../error.ts";
import type { RandomAccessFile } from "../random-access.ts";
import { encodeText } from "../text.ts";

/** A lossless path as `node:fs` takes it. Names that are not UTF-8 have to travel as bytes. */
export function toNativePath(path: string): string | Buffer {
  return /[\udc80-\udcff]/.test(path) ? Buffer.from(encodeText(path)) : path;
}

/** Node builds this anew each time that it is asked. */
let systemErrors: ReturnType<typeof getSystemErrorMap> | undefined;

/** Turns an error from `node:fs` into `not-found`, `already-exists` or `io`: "cannot `action` `path`", and why. */
export function fileError(cause: unknown, action: string, path: string): GitError {
  const { code, errno, message } = cause as NodeJS.ErrnoException;
  systemErrors ??= getSystemErrorMap();
  const reason = systemErrors.get(errno ?? 0)?.[1] ?? message;
  const kind =
    code === "ENOENT" || code === "ENOTDIR" ? "not-found" : code === "EEXIST" ? "already-exists" : "io";
  return new GitError(kind, `cannot ${action} ${quote(path)}: ${reason}`, { cause });
}

/** Opens a regular file, with the flags and mode of `fs.open`. */
export async function openFile(path: string, flags = "r", mode = 0o666): Promise<RandomAccessFile> {
  try {
    const descriptor = openSync(toNativePath(path), flags, mode);
    if (flags.startsWith("wx")) return new NodeFile(descriptor, path, 0);
    const stats = fstatSync(descriptor);
    if (stats.isFile()) return new NodeFile(descriptor, path, stats.size);
    closeSync(descriptor);
    throw new Error("it is not a regular file");
  } catch (cause) {
    throw fileError(cause, "open", path);
  }
}

/** An empty file with no name, so that it goes when it is closed, however the process ends. */
export async function createScratchFile(): Promise<RandomAccessFile> {
  const path = `${tmpdir()}/packwire-${crypto.randomUUID()}`;
  const file = await openFile(path, "wx+", 0o600);
  unlinkSync(path);
  return file;
}

/** Wraps a descriptor that is already open. Closing the file closes it. `name` is for messages. */
export function fileFromDescriptor(descriptor: number, name: string): RandomAccessFile {
  return new NodeFile(descriptor, name, fstatSync(descriptor).size);
}

/** The most that Node transfers in one call is just under 2 GiB. */
const LARGEST_TRANSFER = 2 ** 30;

class NodeFile implements RandomAccessFile {
  descriptor: number;
  size: number;
  readonly #path: string;

  constructor(descriptor: number, path: string, size: number) {
    this.descriptor = descriptor;
    this.#path = path;
    this.size = size;
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    this.readNow(target, position);
  }

  readNow(target: Uint8Array, position: number): boolean {
    this.#transfer("read", readSync, target, position);
    return true;
  }

  async write(bytes: Uint8Array, position: number = this.size): Promise<void> {
    this.#transfer("write", writeSync, bytes, position);
    this.size = Math.max(this.size, position + bytes.length);
  }

  async sync(): Promise<void> {
    try {
      await promisify(fsync)(this.descriptor);
    } catch (cause) {
      throw fileError(cause, "sync", this.#path);
    }
  }

  async close(): Promise<void> {
    const { descriptor } = this;
    if (descriptor < 0) return;
    // The number is about to be reused for some other file.
    this.descriptor = -1;
    try {
      closeSync(descriptor);
    } catch (cause) {
      throw fileError(cause, "close", this.#path);
    }
  }

  #transfer(
    action: string,
    call: (descriptor: number, bytes: Uint8Array, offset: number, length: number, position: number) => number,
    bytes: Uint8Array,
    position: number,
  ): void {
    try {
      if (this.descriptor < 0) throw new Error("it is closed");
      for (let done = 0; done < bytes.length; ) {
        const length = Math.min(bytes.length - done, LARGEST_TRANSFER);
        const count = call(this.descriptor, bytes, done, length, position + done);
        if (count === 0) throw new Error(`it ends at byte ${position + done}`);
        done += count;
      }
    } catch (cause) {
      throw fileError(cause, action, this.#path);
    }
  }
}
