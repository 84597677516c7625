import { checkpoint, compareText, limitExceeded } from "@packwire/bytes";
import { type TreeEntry, typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { readTree } from "@packwire/walk";
import type { Alignment } from "./alignments.ts";
import type { CopiedFile, Copy } from "./copy.ts";
import type { Outline } from "./outlines.ts";

/** A file of the copy, and the one in the commit that it stands for. */
export interface OriginPair {
  /** From the top of the copy. */
  readonly path: string;
  /** From the top of the repository. */
  readonly upstream: string;
  /** The repository's blob. */
  readonly id: ObjectId;
  /** Present if the two are the same only once their line ends are converted. */
  readonly converted?: true;
}

/** How a copy differs from a directory of a commit. Each list is in byte order. */
export interface OriginFiles {
  /** With the same content, whatever the mode. A file that was moved or renamed is here too. */
  readonly same: readonly OriginPair[];
  readonly changed: readonly OriginPair[];
  /** Only in the copy, by their paths there. */
  readonly added: readonly string[];
  /** Only in the repository's directory, by their paths from the top of the repository. */
  readonly missing: readonly string[];
}

const MAX_PATHS = 10_000_000;

/** For each content that is shared, the paths that have it. A tree that is in several places gives only the first. */
function locateShared(root: Outline): Map<ObjectId, string[]> {
  const paths = new Map<ObjectId, string[]>();
  const prefixes = new Map([[root, ""]]);
  for (const [{ shared, subtrees }, prefix] of prefixes) {
    for (const { name, id } of shared) {
      if (!paths.has(id)) paths.set(id, []);
      paths.get(id)!.push(prefix + name);
    }
    for (const { name, outline } of subtrees.toSorted((a, b) => compareText(a.name, b.name)))
      if (outline.sharesAny && !prefixes.has(outline)) prefixes.set(outline, `${prefix}${name}/`);
  }
  return paths;
}

/** Lists the files behind an alignment's counts. Commits that match alike have most trees in common, so it keeps them. */
export class Comparison {
  readonly #objects: ObjectReader;
  readonly #copy: Copy;
  readonly #signal: AbortSignal | undefined;
  readonly #trees = new Map<ObjectId, TreeEntry[]>();

  constructor(objects: ObjectReader, copy: Copy, signal: AbortSignal | undefined) {
    this.#objects = objects;
    this.#copy = copy;
    this.#signal = signal;
  }

  async with(tree: ObjectId, root: Outline, { copied, outline, prefix }: Alignment): Promise<OriginFiles> {
    const { files, isLone } = this.#copy;
    const theirs = new Map<string, ObjectId>();
    if (isLone) for (const { name, id } of outline.shared) theirs.set(prefix + name, id);
    else if (outline.fileCount > MAX_PATHS) throw limitExceeded(`the tree ${tree}`, "maxPaths", MAX_PATHS);
    else await this.#list(await this.#treeAt(tree, prefix), outline, prefix, theirs);

    const pairs = new Map<CopiedFile, OriginPair>();
    const pair = (file: CopiedFile, upstream: string, id: ObjectId): void => {
      const { path, ids } = file;
      pairs.set(file, ids.indexOf(id) > 0 ? { path, upstream, id, converted: true } : { path, upstream, id });
      theirs.delete(upstream);
    };
    for (const file of files) {
      const upstream = prefix + file.path.slice(copied.prefix.length);
      const id = file.path.startsWith(copied.prefix) ? theirs.get(upstream) : undefined;
      if (id) pair(file, upstream, id);
    }
    let places: Map<ObjectId, string[]> | undefined;
    for (const file of files.filter((file) => file.isTelling && !pairs.has(file))) {
      places ??= locateShared(root);
      // One that would otherwise be missing is the likeliest source, and then one of the same name.
      const likelihood = (path: string): number =>
        2 * Number(theirs.has(path)) + Number(`/${path}`.endsWith(`/${file.name}`));
      const [source] = file.ids
        .flatMap((id) => places!.get(id)?.map((path) => ({ path, id })) ?? [])
        .sort((a, b) => likelihood(b.path) - likelihood(a.path) || compareText(a.path, b.path));
      if (source) pair(file, source.path, source.id);
    }

    const found = { same: [] as OriginPair[], changed: [] as OriginPair[], added: [] as string[] };
    for (const file of files) {
      const paired = pairs.get(file);
      if (paired) found[file.ids.includes(paired.id) ? "same" : "changed"].push(paired);
      else found.added.push(file.path);
    }
    return { ...found, missing: isLone ? [] : [...theirs.keys()] };
  }

  async #entriesOf(tree: ObjectId): Promise<TreeEntry[]> {
    await checkpoint(this.#signal);
    if (!this.#trees.has(tree)) this.#trees.set(tree, await readTree(this.#objects, tree));
    return this.#trees.get(tree)!;
  }

  async #treeAt(root: ObjectId, prefix: string): Promise<ObjectId> {
    let tree = root;
    for (const wanted of prefix.split("/").slice(0, -1)) {
      const entries = await this.#entriesOf(tree);
      tree = entries.find(({ name, mode }) => name === wanted && typeOfMode(mode) === "tree")!.id;
    }
    return tree;
  }

  async #list(tree: ObjectId, outline: Outline, prefix: string, files: Map<string, ObjectId>): Promise<void> {
    const subtrees = new Map(outline.subtrees.map(({ name, outline }) => [name, outline]));
    for (const { name, mode, id } of await this.#entriesOf(tree)) {
      const type = typeOfMode(mode);
      const inner = type === "tree" ? subtrees.get(name) : undefined;
      if (type === "blob") files.set(prefix + name, id);
      else if (inner?.fileCount) await this.#list(id, inner, `${prefix}${name}/`, files);
    }
  }
}
