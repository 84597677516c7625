import { checkpoint, compareText, limitExceeded } from "@packwire/bytes";
import { typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { findPath, readTree } from "@packwire/walk";
import type { Alignment } from "./alignments.ts";
import type { CopiedDirectory, CopiedFile, Copy } from "./copy.ts";
import type { Outline } from "./outline.ts";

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

/** The repository's files below a directory: those that have a file of the copy at their path, and the others. */
interface Overlay {
  readonly pairs: (readonly [CopiedFile, OriginPair])[];
  readonly unpaired: string[];
}

const MAX_PATHS = 10_000_000;

function pairOf({ path, ids }: CopiedFile, upstream: string, id: ObjectId): OriginPair {
  return ids.indexOf(id) > 0 ? { path, upstream, id, converted: true } : { path, upstream, id };
}

/** For each content that is shared, the paths that have it. */
function locateShared(root: Outline): Map<number, string[]> {
  const paths = new Map<number, string[]>();
  const seen = new Set<Outline>();
  const pending = [{ outline: root, prefix: "" }];
  for (const { outline, prefix } of pending) {
    // A tree that is in several places gives only the first.
    if (!outline.sharesAny || seen.has(outline)) continue;
    seen.add(outline);
    for (const { name, content } of outline.shared) {
      if (!paths.has(content)) paths.set(content, []);
      paths.get(content)!.push(prefix + name);
    }
    for (const subtree of outline.subtrees.toSorted((a, b) => compareText(a.name, b.name)))
      pending.push({ outline: subtree.outline, prefix: `${prefix}${subtree.name}/` });
  }
  return paths;
}

/** Lists the files behind an alignment's counts. Commits that match alike have most trees in common, so it keeps them. */
export class Comparison {
  readonly #objects: ObjectReader;
  readonly #copy: Copy;
  readonly #signal: AbortSignal | undefined;
  readonly #overlays = new Map<string, Overlay>();

  constructor(objects: ObjectReader, copy: Copy, signal: AbortSignal | undefined) {
    this.#objects = objects;
    this.#copy = copy;
    this.#signal = signal;
  }

  async with(tree: ObjectId, root: Outline, { copied, outline, prefix }: Alignment): Promise<OriginFiles> {
    const { files, ids, isLone } = this.#copy;
    const pairs: (OriginPair | undefined)[] = new Array(files.length);
    let missing = new Set<string>();
    if (!isLone) {
      if (outline.fileCount > MAX_PATHS) throw limitExceeded(`the tree ${tree}`, "maxPaths", MAX_PATHS);
      const top = prefix ? (await findPath(this.#objects, tree, prefix))!.id : tree;
      const overlay = await this.#overlay(top, outline, prefix, copied);
      for (const [{ index }, pair] of overlay.pairs) pairs[index] = pair;
      missing = new Set(overlay.unpaired);
    }

    let places: Map<number, string[]> | undefined;
    const findMoved = (file: CopiedFile): OriginPair | undefined => {
      places ??= locateShared(isLone ? { ...outline, subtrees: [] } : root);
      // One that would otherwise be missing is the likeliest source, and then one of the same name.
      const likelihood = ({ upstream }: OriginPair): number =>
        2 * Number(missing.has(upstream)) + Number(`/${upstream}`.endsWith(`/${file.name}`));
      const [source] = file.ids
        .flatMap(
          (id) =>
            places!.get(ids.indexOf(id))?.map((path) => pairOf(file, isLone ? prefix + path : path, id)) ??
            [],
        )
        .sort((a, b) => likelihood(b) - likelihood(a) || compareText(a.upstream, b.upstream));
      if (source) missing.delete(source.upstream);
      return source;
    };

    const found = { same: [] as OriginPair[], changed: [] as OriginPair[], added: [] as string[] };
    for (const file of files) {
      const pair = pairs[file.index] ?? (file.isTelling ? findMoved(file) : undefined);
      if (pair) found[file.ids.includes(pair.id) ? "same" : "changed"].push(pair);
      else found.added.push(file.path);
    }
    return { ...found, missing: [...missing] };
  }

  async #overlay(
    tree: ObjectId,
    outline: Outline,
    prefix: string,
    copied: CopiedDirectory | undefined,
  ): Promise<Overlay> {
    const key = `${tree}${prefix}\0${copied?.prefix ?? "\0"}`;
    const known = this.#overlays.get(key);
    if (known) return known;
    await checkpoint(this.#signal);
    const overlay: Overlay = { pairs: [], unpaired: [] };
    const subtrees = new Map(outline.subtrees.map(({ name, outline }) => [name, outline]));
    for (const { name, mode, id } of await readTree(this.#objects, tree)) {
      const type = typeOfMode(mode);
      if (type === "blob") {
        const file = copied?.files.get(name);
        if (file) overlay.pairs.push([file, pairOf(file, prefix + name, id)]);
        else overlay.unpaired.push(prefix + name);
      } else if (type === "tree" && subtrees.get(name)?.fileCount) {
        const inner = await this.#overlay(
          id,
          subtrees.get(name)!,
          `${prefix}${name}/`,
          copied?.directories.get(name),
        );
        for (const pair of inner.pairs) overlay.pairs.push(pair);
        for (const path of inner.unpaired) overlay.unpaired.push(path);
      }
    }
    this.#overlays.set(key, overlay);
    return overlay;
  }
}
