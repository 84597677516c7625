import { GitError, isGitError, quote, type RandomAccessSource } from "@packwire/bytes";

export interface StoredManifest {
  readonly content: Uint8Array;
  readonly version: string;
}

/**
 * All that a store needs of its storage. Files never change, and no name is used for a second one. Manifests are small,
 * and change only by `swapManifest`. Names are ASCII paths. Any error may be thrown, and becomes a `GitError`.
 */
export interface Backend {
  /** Resolves once the whole file is durable. `content` can be read any number of times until then. */
  write(name: string, content: RandomAccessSource): Promise<void>;
  /** A range that lies within the file. Undefined if there is no such file. */
  read(name: string, offset: number, length: number): Promise<Uint8Array | undefined>;
  /** The names of the files and manifests that start with `prefix`, in any order. */
  list(prefix: string): Promise<Iterable<string>> | AsyncIterable<string>;
  /** Removes a file, if it is there. */
  remove(name: string): Promise<void>;
  /**
   * The latest content, and a version that changes whenever that does. Undefined if there is no such manifest. `known` is what
   * the caller has, and may be given back if it is still the latest.
   */
  readManifest(name: string, known?: StoredManifest): Promise<StoredManifest | undefined>;
  /**
   * Atomically and durably replaces a manifest if it still has `version`, or with none creates it if it does not exist.
   * Resolves to the new version, or to undefined if the condition did not hold. A `GitError` with the code `busy` says that
   * it was not made, and is to be tried later. `unsupported` and `invalid-config` say that it was not made. After any other
   * failure the outcome is unknown.
   */
  swapManifest(name: string, content: Uint8Array, version: string | undefined): Promise<string | undefined>;
  /** A URL from which anyone can download that one file, for so many seconds. */
  link?(name: string, seconds: number): Promise<string>;
}

/** A backend whose failures are `GitError`s, and in which a file that is missing or short is a failure. */
export interface CheckedBackend extends Omit<Backend, "read" | "list"> {
  read(name: string, offset: number, length: number): Promise<Uint8Array>;
  list(prefix: string): Promise<string[]>;
}

async function attempt<Value>(action: string, name: string, call: () => Promise<Value>): Promise<Value> {
  try {
    return await call();
  } catch (cause) {
    if (isGitError(cause)) throw cause;
    const reason = quote(cause instanceof Error ? cause.message : String(cause));
    throw new GitError("io", `the backend cannot ${action} ${quote(name)}: ${reason}`, { cause });
  }
}

const METHODS = ["write", "read", "list", "remove", "readManifest", "swapManifest"] as const;

export function checkedBackend(backend: Backend): CheckedBackend {
  const lacking = METHODS.filter((method) => typeof backend?.[method] !== "function");
  if (lacking.length > 0) throw new GitError("invalid-argument", `the backend has no ${lacking.join(", ")}`);
  return {
    write: (name, content) => attempt("write", name, () => backend.write(name, content)),
    async read(name, offset, length) {
      const bytes = await attempt("read", name, () => backend.read(name, offset, length));
      if (!bytes) throw new GitError("not-found", `the backend has no file ${quote(name)}`);
      if (bytes.length === length) return new Uint8Array(bytes.buffer, bytes.byteOffset, length);
      throw new GitError("io", `the backend gave ${bytes.length} bytes of ${quote(name)}, not ${length}`);
    },
    list: (prefix) =>
      attempt("list", prefix, async () => {
        const names: string[] = [];
        for await (const name of await backend.list(prefix)) names.push(name);
        return names;
      }),
    remove: (name) => attempt("remove", name, () => backend.remove(name)),
    readManifest: (name, known) => attempt("read", name, () => backend.readManifest(name, known)),
    swapManifest: (name, content, version) =>
      attempt("swap", name, () => backend.swapManifest(name, content, version)),
    link: backend.link && ((name, seconds) => attempt("link to", name, () => backend.link!(name, seconds))),
  };
}
