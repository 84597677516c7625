import { GitError, isGitError, quote } from "@packwire/bytes";

// The parts of the browser's API that are used, so that this package's types need no DOM library.

export interface Snapshot {
  readonly size: number;
  readonly lastModified: number;
  slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBuffer> };
  arrayBuffer(): Promise<ArrayBuffer>;
}

/** What is written shows in the file, all at once, when this is closed. */
export interface Draft {
  write(chunk: { type: "write"; position: number; data: Uint8Array<ArrayBuffer> }): Promise<void>;
  close(): Promise<void>;
}

export interface FileHandle {
  getFile(): Promise<Snapshot>;
  createWritable(options: { keepExistingData: boolean }): Promise<Draft>;
  move?(directory: OpfsDirectory, name: string): Promise<void>;
}

/** A `FileSystemDirectoryHandle`. */
export interface OpfsDirectory {
  getDirectoryHandle(name: string, options?: { create: boolean }): Promise<OpfsDirectory>;
  getFileHandle(name: string, options?: { create: boolean }): Promise<FileHandle>;
  removeEntry(name: string): Promise<void>;
  values(): AsyncIterable<{ readonly name: string; readonly kind: "file" | "directory" }>;
}

interface Browser {
  readonly storage?: { getDirectory?(): Promise<OpfsDirectory> };
  readonly locks: {
    request<Value>(
      name: string,
      options: { ifAvailable?: boolean },
      use: (lock: object | null) => Promise<Value>,
    ): Promise<Value>;
  };
}

export function browser(): Browser | undefined {
  return (globalThis as { navigator?: Browser }).navigator;
}

/** Turns the browser's errors into a `FileSystem`'s. */
export async function attempt<Value>(
  action: string,
  path: string,
  call: () => Promise<Value>,
): Promise<Value> {
  try {
    return await call();
  } catch (cause) {
    if (isGitError(cause)) throw cause;
    const { name, message } = cause as Error;
    const code = name === "NotFoundError" || name === "TypeMismatchError" ? "not-found" : "io";
    throw new GitError(code, `cannot ${action} ${quote(path)}: ${message}`, { cause });
  }
}
