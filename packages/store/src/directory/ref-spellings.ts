import { type GitError, quote } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { ancestorsOf, refusal } from "../ref-rules.ts";

// What it takes to tell apart names that a disk does not.

/** How files are really spelled. Each directory is listed once, and again only for a name that it did not have. */
export class Listings {
  readonly #fs: FileSystem;
  readonly #names = new Map<string, Set<string>>();

  constructor(fs: FileSystem) {
    this.#fs = fs;
  }

  /** Whether a path below `home`, or one of its directories, leads to something that is spelled otherwise. */
  async isMisspelled(home: string, path: string): Promise<boolean> {
    let directory = home;
    for (const name of path.split("/")) {
      if (!this.#names.get(directory)?.has(name)) {
        if (!(await this.#fs.lstat(`${directory}/${name}`))) return false;
        const entries = (await ifExists(this.#fs.readdir(directory))) ?? [];
        this.#names.set(directory, new Set(entries.map((entry) => entry.name)));
        if (!this.#names.get(directory)!.has(name)) return true;
      }
      directory += `/${name}`;
    }
    return false;
  }

  /** Spares a listing for a directory that has just been made. */
  noteMade(path: string): void {
    const slash = path.lastIndexOf("/");
    // A disk may change the form of any other.
    if (/^[ -~]*$/.test(path.slice(slash))) this.#names.get(path.slice(0, slash))?.add(path.slice(slash + 1));
  }
}

/** Ref names, by what they are to a disk that folds them. */
export class FoldedNames {
  readonly #fold: (name: string) => string;
  readonly #refs = new Map<string, Set<string>>();
  readonly #directories = new Map<string, Set<string>>();

  constructor(fold: (name: string) => string) {
    this.#fold = fold;
  }

  add(name: string): void {
    this.#note(this.#refs, name);
    for (const directory of ancestorsOf(name)) this.#note(this.#directories, directory);
  }

  /** A ref or a directory that is spelled otherwise, and needs this name's place as a file or a ref above it. */
  findRival(name: string): string | undefined {
    const other = (names: Map<string, Set<string>>, own: string): string | undefined =>
      [...(names.get(this.#fold(own)) ?? [])].find((spelling) => spelling !== own);
    return (
      [name, ...ancestorsOf(name)].map((own) => other(this.#refs, own)).find(Boolean) ??
      other(this.#directories, name)?.concat("/")
    );
  }

  #note(names: Map<string, Set<string>>, name: string): void {
    const key = this.#fold(name);
    names.set(key, (names.get(key) ?? new Set<string>()).add(name));
  }
}

export function caseConflict(name: string, other: string | undefined): GitError {
  const problem = `this file system does not tell it from ${other ? quote(other) : "another name"}`;
  return refusal(
    "ref-conflict",
    `cannot store ${quote(name)}: ${problem} (the reftable format has no such limit)`,
    name,
    "reference conflict due to case-insensitive filesystem",
  );
}
