import { GitError, isGitError, quote } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { ifExists, removeEmptyDirectories } from "@packwire/fs/internal";
import type { HashAlgorithm } from "@packwire/oid";
import { decodeRefValue, type NameRange, PackedRefs, type RefValue } from "@packwire/refs";
import { isInRange, overlaps, prefixRange } from "@packwire/refs/internal";
import { RefCache } from "../ref-cache.ts";
import { isShared, parseWorkTreeRef } from "../ref-names.ts";
import { ancestorsOf } from "../ref-rules.ts";
import type { RepositoryLocation } from "./location.ts";
import { versionAt } from "./walk-aids.ts";

/** The directory that keeps a ref, and its name there. */
export function locateRef(
  { gitDir, commonDir }: RepositoryLocation,
  name: string,
): [home: string, name: string] {
  const other = parseWorkTreeRef(name);
  return other ? [commonDir + other.directory, other.name] : [isShared(name) ? commonDir : gitDir, name];
}

type PackedCache = RefCache<{ version: string; refs: PackedRefs }>;

/** Where refs and their logs are on disk. A loose file overrides a line in `packed-refs`. */
export class RefFiles {
  readonly fs: FileSystem;
  readonly hash: HashAlgorithm;
  readonly packedPath: string;
  readonly location: RepositoryLocation;
  readonly cache: PackedCache;

  constructor(
    fs: FileSystem,
    location: RepositoryLocation,
    hash: HashAlgorithm,
    cache: PackedCache = new RefCache(),
  ) {
    this.cache = cache;
    this.fs = fs;
    this.hash = hash;
    this.packedPath = `${location.commonDir}/packed-refs`;
    this.location = location;
  }

  pathOf(name: string): string {
    return locateRef(this.location, name).join("/");
  }

  logPathOf(name: string): string {
    return locateRef(this.location, name).join("/logs/");
  }

  /** Whether a ref has a file of its own. */
  async isLoose(name: string): Promise<boolean> {
    const stat = await this.fs.lstat(this.pathOf(name));
    return stat !== undefined && stat.kind !== "directory";
  }

  /** Whether the file at `logPathOf` is, or would be, this ref's and no other's. */
  async mayLog(_name: string): Promise<boolean> {
    return true;
  }

  /** The loose file is read first: `git pack-refs` writes `packed-refs` before it removes those. */
  async read(name: string): Promise<RefValue | undefined> {
    const loose = await this.readLoose(name);
    const id = loose ? undefined : (await this.packed()).get(name)?.id;
    return id ? { id } : loose;
  }

  async readLoose(name: string): Promise<RefValue | undefined> {
    const path = this.pathOf(name);
    const kind = (await this.fs.lstat(path))?.kind;
    if (kind !== "file" && kind !== "symlink") return undefined;
    // The oldest form of a symbolic ref.
    const link = kind === "symlink" ? await this.fs.readlink(path) : "";
    if (link.startsWith("refs/")) return { target: link };
    const content = await ifExists(this.fs.readFile(path));
    try {
      return content && decodeRefValue(content, this.hash);
    } catch (cause) {
      if (!isGitError(cause)) throw cause;
      throw new GitError("corrupt-ref", `the ref ${quote(name)} is broken: ${cause.message}`, { cause });
    }
  }

  /** As it is on disk now. It is read again only when it has changed. */
  async packed(): Promise<PackedRefs> {
    const version = await versionAt(this.fs, this.packedPath);
    const known = this.cache.get();
    if (known?.version === version) return known.refs;
    const content = version && (await ifExists(this.fs.readFile(this.packedPath)));
    const refs = new PackedRefs(content || new Uint8Array(0), this.hash);
    this.cache.set({ version, refs }, content?.length ?? 0);
    return refs;
  }

  /** For use under its lock: a file replaced within one clock tick can look unchanged. */
  rereadPacked(): Promise<PackedRefs> {
    this.cache.set(undefined, 0);
    return this.packed();
  }

  /** The names of the loose files under `refs/` that are in some ranges. They need not be valid. */
  looseNames(ranges: readonly NameRange[] = [prefixRange("")]): Promise<string[]> {
    return this.#namesBelow("", "refs/", ranges);
  }

  /** The names of the files under `logs/`. They need not be valid. */
  logNames(): Promise<string[]> {
    return this.#namesBelow("logs/", "", [prefixRange("")]);
  }

  /** Some ref that has one of these as its directory. */
  async findBelow(names: readonly string[]): Promise<string | undefined> {
    for (const name of names) {
      const isDirectory = (await this.fs.lstat(this.pathOf(name)))?.kind === "directory";
      const ranges = [prefixRange(`${name}/`)];
      const [loose] = isDirectory ? await this.looseNames(ranges) : [];
      if (loose) return loose;
      for (const [packed] of (await this.packed()).scan(ranges)) return packed!.name;
    }
    return undefined;
  }

  /** Removes the directories that a ref and its log have left empty. Those like `refs/heads` stay. */
  async pruneDirectories(name: string): Promise<void> {
    const [home, own] = locateRef(this.location, name);
    const directories = ancestorsOf(own).slice(1);
    for (const root of [home, `${home}/logs`]) {
      await removeEmptyDirectories(
        this.fs,
        directories.map((directory) => `${root}/${directory}`),
      );
    }
  }

  /** Clears the way for a file, if all that is at its path is directories with no file in them. */
  async removeEmptyTree(path: string): Promise<void> {
    if ((await this.fs.lstat(path))?.kind !== "directory") return;
    for (const { name } of await this.fs.readdir(path)) await this.removeEmptyTree(`${path}/${name}`);
    await this.fs.rmdir(path);
  }

  /** Searches the directory `start` of `root`, in this work tree's git directory and in the common one. */
  async #namesBelow(root: string, start: string, ranges: readonly NameRange[]): Promise<string[]> {
    const { gitDir, commonDir } = this.location;
    const names: string[] = [];
    for (const home of new Set([commonDir, gitDir])) {
      const pending = [start];
      for (const directory of pending) {
        for (const entry of (await ifExists(this.fs.readdir(`${home}/${root}${directory}`.slice(0, -1)))) ??
          []) {
          const name = directory + entry.name;
          if (entry.name.startsWith(".") || name.endsWith(".lock")) continue;
          const kind =
            entry.kind === "symlink" ? (await this.fs.stat(`${home}/${root}${name}`))?.kind : entry.kind;
          if (kind === "directory") {
            const below = prefixRange(`${name}/`);
            if (ranges.some((range) => overlaps(range, below))) pending.push(below.prefix);
          } else if (
            ranges.some((range) => isInRange(name, range)) &&
            locateRef(this.location, name)[0] === home
          )
            names.push(name);
        }
      }
    }
    return names;
  }
}
