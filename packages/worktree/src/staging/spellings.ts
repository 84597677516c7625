import type { DircacheEntry } from "@packwire/dircache";
import type { Index } from "./index-state.ts";
import { leadingDirectories } from "./leading-directories.ts";

/** An index's paths as it was when this was made, to be looked up under any spelling that has the same `fold`. */
export class Spellings {
  readonly #fold: (path: string) => string;
  readonly #files = new Map<string, DircacheEntry[]>();
  readonly #directories = new Map<string, Set<string>>();

  constructor(index: Index, fold: (path: string) => string) {
    this.#fold = fold;
    for (const entry of index.entries) this.add(entry);
  }

  add(entry: DircacheEntry): void {
    const key = this.#fold(entry.path);
    this.#files.set(key, [...(this.#files.get(key) ?? []), entry]);
    for (const directory of leadingDirectories(entry.path).reverse()) {
      const known = this.#directories.get(this.#fold(directory)) ?? new Set();
      if (known.has(directory)) break;
      this.#directories.set(this.#fold(directory), known.add(directory));
    }
  }

  at(path: string): readonly DircacheEntry[] {
    return this.#files.get(this.#fold(path)) ?? [];
  }

  directoriesAt(path: string): string[] {
    return [...(this.#directories.get(this.#fold(path)) ?? [])];
  }

  /** A file's path as the index has it, or for a new one with as many of its directories as the index has. */
  ofFile(path: string): string {
    const known = this.at(path).map((entry) => entry.path);
    return this.#choose(path, known);
  }

  #choose(path: string, known: readonly string[]): string {
    if (known.length > 0) return known.includes(path) ? path : known[0]!;
    const slash = path.lastIndexOf("/");
    if (slash < 0) return path;
    const directory = path.slice(0, slash);
    return this.#choose(directory, this.directoriesAt(directory)) + path.slice(slash);
  }
}
