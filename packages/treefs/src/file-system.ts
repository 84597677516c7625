import { type ByteStream, decodeText, GitError, LruCache, quote } from "@packwire/bytes";
import { compileWildcard } from "@packwire/config";
import { canonicalMode, FileMode, type TreeEntry } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, peelTags, requireHeader } from "@packwire/store";
import {
  type FileVersion,
  Pathspec,
  peel,
  readBlob,
  readCommit,
  readTree,
  type WalkedEntry,
  walkTree,
} from "@packwire/walk";
import { checkTreeSize } from "@packwire/walk/internal";
import { isDirectoryMode, TreeDirent, TreeStats } from "./stats.ts";

const MOST_LINKS = 40;
const LONGEST_LINK = 4096;
const CACHED_BYTES = 4 * 2 ** 20;

type Encoding = "utf8" | "utf-8";

interface Found extends FileVersion {
  /** From the root, with no link in it. */
  readonly path: string;
}

/**
 * Paths start at the root, with or without a slash. Links are followed only inside the tree: one that is absolute or
 * climbs out fails with `unsafe-path`. Otherwise the codes are `not-found` and `wrong-type`.
 */
export class TreeFileSystem {
  /** The tree at the root. */
  readonly id: ObjectId;
  readonly #objects: ObjectReader;
  readonly #mtime: Date;
  readonly #listings = new LruCache<ObjectId, ReadonlyMap<string, TreeEntry>>(CACHED_BYTES);

  private constructor(objects: ObjectReader, tree: ObjectId, mtime: Date) {
    this.id = tree;
    this.#objects = objects;
    this.#mtime = mtime;
  }

  /** Takes a tree, or a commit or a tag that leads to one. */
  static async open(objects: ObjectReader, treeish: ObjectId): Promise<TreeFileSystem> {
    const { id, type } = await peelTags(objects, treeish);
    const time = type === "commit" ? (await readCommit(objects, id)).committer.time : 0;
    return new TreeFileSystem(objects, await peel(objects, id, "tree"), new Date(time * 1000));
  }

  /** Bytes, or with an encoding lossless text. */
  readFile(path: string): Promise<Uint8Array>;
  readFile(path: string, options: Encoding | { encoding: Encoding }): Promise<string>;
  async readFile(path: string, options?: Encoding | { encoding?: Encoding }): Promise<Uint8Array | string> {
    const encoding = typeof options === "string" ? options : options?.encoding;
    if (encoding && !/^utf-?8$/i.test(encoding))
      throw new GitError("unsupported", `the encoding ${quote(encoding)} is not supported`);
    const content = await readBlob(this.#objects, await this.#file(path));
    return encoding ? decodeText(content) : content;
  }

  /** The content in chunks. As in Node, `end` is the last byte that is wanted. */
  async *createReadStream(path: string, options: { start?: number; end?: number } = {}): ByteStream {
    const { start = 0, end = Infinity } = options;
    let position = 0;
    for await (const chunk of this.#objects.stream(await this.#file(path))) {
      const wanted = chunk.subarray(Math.max(start - position, 0), end + 1 - position);
      if (wanted.length > 0) yield wanted;
      position += chunk.length;
      if (position > end) return;
    }
  }

  /** In the tree's order. With `recursive`, names are paths from this directory, and links are not entered. */
  readdir(path?: string, options?: { recursive?: boolean; withFileTypes?: false }): Promise<string[]>;
  readdir(path: string, options: { recursive?: boolean; withFileTypes: true }): Promise<TreeDirent[]>;
  async readdir(
    path = "",
    options: { recursive?: boolean; withFileTypes?: boolean } = {},
  ): Promise<(string | TreeDirent)[]> {
    const { mode, id } = await this.#directory(path);
    const entries: (string | TreeDirent)[] = [];
    if (mode === FileMode.gitlink) return entries;
    if (options.recursive) await checkTreeSize(this.#objects, id);
    for await (const entry of walkTree(this.#objects, id, { descend: () => Boolean(options.recursive) })) {
      const parent = [
        path.replace(/(?<=.)\/+$/, ""),
        entry.path.slice(0, -entry.name.length).replace(/\/$/, ""),
      ]
        .filter(Boolean)
        .join("/");
      entries.push(options.withFileTypes ? new TreeDirent(entry, entry.name, parent) : entry.path);
    }
    return entries;
  }

  async stat(path: string): Promise<TreeStats> {
    return this.#stats(await this.#find(path, true));
  }

  async lstat(path: string): Promise<TreeStats> {
    return this.#stats(await this.#find(path, false));
  }

  /** Fails unless something is there. */
  async access(path: string): Promise<void> {
    await this.#find(path, true);
  }

  async readlink(path: string): Promise<string> {
    const found = await this.#find(path, false);
    if (found.mode !== FileMode.symlink) throw new GitError("wrong-type", `${quote(path)} is not a link`);
    return this.#target(found);
  }

  /** The path from the root with every link followed. */
  async realpath(path: string): Promise<string> {
    return (await this.#find(path, true)).path;
  }

  /** The paths that match any pattern, with `*`, `?`, `[a-z]`, `{a,b}` and `**`. Unlike a shell's, wildcards match a leading dot. */
  async *glob(
    patterns: string | readonly string[],
    options: { exclude?: (path: string) => boolean } = {},
  ): AsyncIterable<string> {
    const expanded = [patterns]
      .flat()
      .flatMap(expandBraces)
      .map((pattern) => pattern.replace(/^\.?\//, ""));
    const tests = expanded.map((pattern) => compileWildcard(pattern, { pathname: true }));
    const stems = new Pathspec(expanded.map((pattern) => `:(glob)${pattern}`));
    const deepest = Math.max(
      ...expanded.map((pattern) => (pattern.includes("**") ? Infinity : pattern.split("/").length - 1)),
    );
    const descend = ({ path, depth }: WalkedEntry): boolean =>
      depth < deepest && stems.mayMatchInside(path) && !options.exclude?.(path);
    for await (const { path } of walkTree(this.#objects, this.id, { descend })) {
      if (tests.some((test) => test(path)) && !options.exclude?.(path)) yield path;
    }
  }

  /** A directory as a file system of its own, which no path or link leads out of. */
  async subtree(path: string): Promise<TreeFileSystem> {
    const { mode, id } = await this.#directory(path);
    if (mode === FileMode.gitlink) throw new GitError("wrong-type", `${quote(path)} is a submodule`);
    return new TreeFileSystem(this.#objects, id, this.#mtime);
  }

  async #stats(found: Found): Promise<TreeStats> {
    return new TreeStats(
      found,
      isDirectoryMode(found.mode) ? 0 : (await requireHeader(this.#objects, found.id, "blob")).size,
      this.#mtime,
    );
  }

  async #file(path: string): Promise<ObjectId> {
    const { mode, id } = await this.#find(path, true);
    if (isDirectoryMode(mode)) throw new GitError("wrong-type", `${quote(path)} is a directory`);
    return id;
  }

  #directory(path: string): Promise<Found> {
    return this.#find(path.replace(/\/?$/, "/"), true);
  }

  async #target({ id, path }: Found): Promise<string> {
    if ((await requireHeader(this.#objects, id)).size > LONGEST_LINK)
      throw new GitError("unsafe-path", `the link ${quote(path)} has too long a target`);
    return decodeText(await readBlob(this.#objects, id));
  }

  async #list(id: ObjectId): Promise<ReadonlyMap<string, TreeEntry>> {
    let listing = this.#listings.get(id);
    if (!listing) {
      listing = new Map((await readTree(this.#objects, id)).map((entry) => [entry.name, entry]));
      this.#listings.set(id, listing, listing.size * 200);
    }
    return listing;
  }

  async #find(path: string, follow: boolean): Promise<Found> {
    const leaves = (): GitError => new GitError("unsafe-path", `${quote(path)} leads out of the tree`);
    const trail: Found[] = [{ mode: FileMode.tree, id: this.id, path: "" }];
    const pending = path.split("/").reverse();
    let links = 0;
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      const here = trail.at(-1)!;
      if (!isDirectoryMode(here.mode))
        throw new GitError("wrong-type", `${quote(here.path)} is not a directory`);
      if (name === ".." && trail.length === 1) throw leaves();
      if (name === "..") trail.pop();
      if (/^\.{0,2}$/.test(name)) continue;
      const entry = here.mode === FileMode.tree && (await this.#list(here.id)).get(name);
      if (!entry) throw new GitError("not-found", `${quote(path.replace(/\/$/, ""))} does not exist`);
      const found = {
        mode: canonicalMode(entry.mode),
        id: entry.id,
        path: here.path ? `${here.path}/${name}` : name,
      };
      if (found.mode !== FileMode.symlink || (!follow && pending.length === 0)) {
        trail.push(found);
        continue;
      }
      if (++links > MOST_LINKS)
        throw new GitError("unsafe-path", `${quote(path)} has too many levels of links`);
      const target = await this.#target(found);
      if (target.startsWith("/")) throw leaves();
      pending.push(...target.split("/").reverse());
    }
    return trail.at(-1)!;
  }
}

function expandBraces(pattern: string): string[] {
  const [, before, choices, after] = /^(.*?)(?<!\\)\{([^{}]*,[^{}]*)\}(.*)$/s.exec(pattern) ?? [];
  return choices === undefined
    ? [pattern]
    : choices.split(",").flatMap((choice) => expandBraces(before + choice + after));
}
