import type { DircacheEntry } from "@packwire/dircache";
import { foldPath } from "@packwire/fs/internal";
import type { Index } from "../staging/index-state.ts";
import { Spellings } from "../staging/spellings.ts";
import type { Workspace } from "../workspace.ts";

const IDENTITY = ["kind", "dev", "ino", "size", "mtimeSeconds", "mtimeNanoseconds"] as const;

/** Whether two paths lead to one file or directory. */
export async function isSameFile(workspace: Workspace, path: string, other: string): Promise<boolean> {
  const [a, b] = [await workspace.lstat(path), await workspace.lstat(other)];
  return a !== undefined && b !== undefined && IDENTITY.every((field) => a[field] === b[field]);
}

/**
 * The tracked paths that the disk takes to be the same as another. The disk itself is asked about each that might be,
 * so a setting that is wrong for it can lose nothing.
 */
export class Twins {
  readonly #workspace: Workspace;
  readonly #index: Index;
  #spellings: Spellings | undefined;

  constructor(workspace: Workspace, index: Index) {
    this.#workspace = workspace;
    this.#index = index;
  }

  /** The entries, spelled otherwise, whose file is the one at `path`. */
  async at(path: string): Promise<DircacheEntry[]> {
    const twins: DircacheEntry[] = [];
    for (const entry of this.#candidates.at(path))
      if (entry.path !== path && (await isSameFile(this.#workspace, path, entry.path))) twins.push(entry);
    return twins;
  }

  /** The index's other spellings of the directory at `path`. */
  async directoriesAt(path: string): Promise<string[]> {
    const twins: string[] = [];
    for (const directory of this.#candidates.directoriesAt(path))
      if (directory !== path && (await isSameFile(this.#workspace, path, directory))) twins.push(directory);
    return twins;
  }

  get #candidates(): Spellings {
    this.#spellings ??= new Spellings(this.#index, foldPath);
    return this.#spellings;
  }
}
