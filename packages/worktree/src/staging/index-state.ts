import { compareText } from "@packwire/bytes";
import { type CacheTree, type Dircache, type DircacheEntry, encodeDircache } from "@packwire/dircache";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { sameVersion } from "@packwire/walk/internal";
import { flattenCacheTree, type KnownTrees, nestCacheTree } from "./cache-tree.ts";
import { leadingDirectories } from "./leading-directories.ts";

/** The index in memory: entries in order of path and stage, and the trees that are known to match them. */
export class Index {
  /** When the file was written, in seconds. Undefined if there is none yet. */
  readonly writtenAt: number | undefined;
  changed = false;
  /** Whether files have been written or removed to match it. */
  filesUpdated = false;
  /** By path, the stages that conflicts had before they were resolved. */
  readonly resolved: Map<string, DircacheEntry[]> = new Map();
  /** The entries whose files have been compared, or written, since the index was read. */
  readonly verified: Set<DircacheEntry> = new Set();
  readonly #entries: DircacheEntry[];
  readonly #version: Dircache["version"];
  readonly #stored: CacheTree | undefined;
  #trees: KnownTrees | undefined;

  constructor({ entries, version, cacheTree, resolveUndo = [] }: Dircache, writtenAt?: number) {
    this.writtenAt = writtenAt;
    this.#entries = [...entries];
    this.#version = version;
    this.#stored = cacheTree;
    for (const entry of resolveUndo)
      this.resolved.set(entry.path, [...(this.resolved.get(entry.path) ?? []), entry]);
  }

  /** Take a copy to loop over while changing the index. */
  get entries(): readonly DircacheEntry[] {
    return this.#entries;
  }

  get trees(): KnownTrees {
    this.#trees ??= flattenCacheTree(this.#stored);
    return this.#trees;
  }

  /** The tree that the whole index is known to make. */
  get rootTree(): ObjectId | undefined {
    return this.#trees ? this.#trees.get("")?.id : this.#stored?.valid?.id;
  }

  get unmerged(): string[] {
    return [...new Set(this.#entries.filter(({ stage }) => stage).map(({ path }) => path))];
  }

  /** The entry for a path, unless that is unmerged. */
  get(path: string): DircacheEntry | undefined {
    const entry = this.#entries[this.#lowerBound(path)];
    return entry?.path === path && !entry.stage ? entry : undefined;
  }

  stagesOf(path: string): DircacheEntry[] {
    const start = this.#lowerBound(path);
    return this.#entries.slice(start, start + 3).filter((entry) => entry.path === path);
  }

  /** The entries below a directory. */
  under(directory: string): DircacheEntry[] {
    // The digit zero is the next character after a slash.
    return this.#entries.slice(this.#lowerBound(`${directory}/`), this.#lowerBound(`${directory}0`));
  }

  /** Puts in a path's entry, or its stages. What it would be a directory of, or be inside of, goes. */
  set(...stages: DircacheEntry[]): void {
    const { path, stage, intentToAdd } = stages[0]!;
    const old = this.get(path);
    if (!old && !stage)
      for (const other of [...leadingDirectories(path), ...this.under(path).map((entry) => entry.path)])
        this.delete(other);
    if (!old && !stage) this.#recordResolved(path);
    if (stage || !sameVersion(old, stages[0]) || Boolean(old?.intentToAdd) !== Boolean(intentToAdd))
      this.#invalidate(path);
    this.#entries.splice(this.#lowerBound(path), this.stagesOf(path).length, ...stages);
    for (const entry of stages) if (entry.stat && entry.stat !== old?.stat) this.verified.add(entry);
    this.changed = true;
  }

  delete(path: string): void {
    const { length } = this.stagesOf(path);
    if (length === 0) return;
    this.#recordResolved(path);
    this.#entries.splice(this.#lowerBound(path), length);
    this.#invalidate(path);
    this.changed = true;
  }

  /** Whether the file could have changed again, after its stat data was taken, with no change in that data. */
  isRacy({ stat }: DircacheEntry): boolean {
    return stat !== undefined && this.writtenAt !== undefined && stat.mtimeSeconds >= this.writtenAt;
  }

  encode(hash: HashAlgorithm): Uint8Array {
    return encodeDircache(
      {
        version: this.#version,
        entries: this.#entries,
        cacheTree: this.#trees ? nestCacheTree(this.#trees) : this.#stored,
        resolveUndo: [...this.resolved.values()].flat(),
      },
      hash,
    );
  }

  #recordResolved(path: string): void {
    const stages = this.stagesOf(path);
    if (stages[0]?.stage) this.resolved.set(path, stages);
  }

  #invalidate(path: string): void {
    for (const directory of ["", ...leadingDirectories(path)]) this.trees.delete(directory);
  }

  #lowerBound(path: string): number {
    let [low, high] = [0, this.#entries.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compareText(this.#entries[middle]!.path, path) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
