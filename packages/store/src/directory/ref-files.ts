import { GitError, isGitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import type { FileSystem } from "@packwire/fs";
import { ifExists, removeEmptyDirectories } from "@packwire/fs/internal";
import type { HashAlgorithm } from "@packwire/oid";
import { checkRefName, decodeRefValue, PackedRefs, type RefValue } from "@packwire/refs";
import { ancestorsOf } from "../ref-rules.ts";
import type { RepositoryLocation } from "./location.ts";
import { versionAt } from "./walk-aids.ts";

/** Refs that each linked work tree has for itself, besides those like `HEAD`. */
const PER_WORK_TREE = ["refs/bisect/", "refs/worktree/", "refs/rewritten/"];

/** Whether all of a repository's work trees see the same ref under this name. */
export function isShared(name: string): boolean {
  return name.startsWith("refs/") && !PER_WORK_TREE.some((prefix) => name.startsWith(prefix));
}

/** Where refs and their logs are on disk. A loose file overrides a line in `packed-refs`. */
export class RefFiles {
  readonly fs: FileSystem;
  readonly hash: HashAlgorithm;
  readonly packedPath: string;
  readonly #location: RepositoryLocation;
  #packed: { version: string; refs: PackedRefs } | undefined;

  constructor(fs: FileSystem, location: RepositoryLocation, hash: HashAlgorithm) {
    this.fs = fs;
    this.hash = hash;
    this.packedPath = `${location.commonDir}/packed-refs`;
    this.#location = location;
  }

  pathOf(name: string): string {
    return `${this.#homeOf(name)}/${name}`;
  }

  logPathOf(name: string): string {
    return `${this.#homeOf(name)}/logs/${name}`;
  }

  /** The loose file is read first: `git pack-refs` writes `packed-refs` before it removes those. */
  async read(name: string): Promise<RefValue | undefined> {
    checkRefName(name);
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
    if (this.#packed?.version === version) return this.#packed.refs;
    const content = version && (await ifExists(this.fs.readFile(this.packedPath)));
    const refs = new PackedRefs(content || new Uint8Array(0), this.hash);
    this.#packed = { version, refs };
    return refs;
  }

  /** For use under its lock: a file replaced within one clock tick can look unchanged. */
  rereadPacked(): Promise<PackedRefs> {
    this.#packed = undefined;
    return this.packed();
  }

  /** The names of the loose files under `refs/` that start with `prefix`. They need not be valid. */
  async looseNames(prefix: string): Promise<string[]> {
    const { gitDir, commonDir } = this.#location;
    const names: string[] = [];
    for (const home of new Set([commonDir, gitDir])) {
      const pending = ["refs"];
      for (let directory = pending.pop(); directory; directory = pending.pop()) {
        for (const entry of (await ifExists(this.fs.readdir(`${home}/${directory}`))) ?? []) {
          const name = `${directory}/${entry.name}`;
          if (entry.name.startsWith(".") || name.endsWith(".lock")) continue;
          const kind = entry.kind === "symlink" ? (await this.fs.stat(`${home}/${name}`))?.kind : entry.kind;
          if (kind === "directory" && (name.startsWith(prefix) || prefix.startsWith(`${name}/`)))
            pending.push(name);
          else if (kind !== "directory" && name.startsWith(prefix) && this.#homeOf(name) === home)
            names.push(name);
        }
      }
    }
    return names;
  }

  /** Removes the directories that a ref and its log have left empty. Those like `refs/heads` stay. */
  async pruneDirectories(name: string): Promise<void> {
    const directories = ancestorsOf(name).slice(1);
    for (const root of [this.#homeOf(name), `${this.#homeOf(name)}/logs`]) {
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

  #homeOf(name: string): string {
    return isShared(name) ? this.#location.commonDir : this.#location.gitDir;
  }
}
