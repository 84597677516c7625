import { checkpoint, isCheckpointDue, LruCache, limitExceeded } from "@packwire/bytes";
import { canonicalMode, FileMode, TreeCursor } from "@packwire/object";
import { IdSet, type ObjectId, readId } from "@packwire/oid";
import { type ObjectReader, requireHeader, requireObject } from "@packwire/store";
import { type FileVersion, readTree, type TreeLimits } from "@packwire/walk";
import { sameKind } from "../change.ts";
import { type Fingerprint, fingerprint, sharedBytes } from "./similarity.ts";

/** A tree, with no names. */
interface Listing {
  /** Its regular files, by their numbers. */
  readonly files: readonly number[];
  readonly trees: readonly ObjectId[];
}

/** A directory that was met, and the way to it. */
interface Place extends Listing {
  readonly id: ObjectId;
  readonly parent: Place | undefined;
  readonly depth: number;
}

const MOST_FILES = 2 ** 20;
const MOST_KEPT_BYTES = 32 * 2 ** 20;

/**
 * Finds the files of a tree that are most like one. A file is looked for again at each merge that brings it in, among
 * mostly the same trees, so their listings, sizes and fingerprints are kept.
 */
export class Lookalikes {
  readonly #objects: ObjectReader;
  readonly #options: TreeLimits & { threshold?: number; signal?: AbortSignal };
  /** Gives each file a number. */
  #files!: IdSet;
  #sizes!: (number | undefined)[];
  #listings!: LruCache<ObjectId, Listing>;
  readonly #prints = new LruCache<ObjectId, Fingerprint>(MOST_KEPT_BYTES);

  constructor(objects: ObjectReader, options: TreeLimits & { threshold?: number; signal?: AbortSignal }) {
    this.#objects = objects;
    this.#options = options;
    this.#forget();
  }

  /** No path if none is alike enough, one if it is clearly the best, and otherwise some of the best or undefined. */
  async find(tree: ObjectId, target: FileVersion): Promise<string[] | undefined> {
    if (!sameKind(target.mode, FileMode.file)) return undefined;
    if (this.#files.size > MOST_FILES) this.#forget();
    const places = await this.#placesIn(tree);
    const equal = await this.#pathsOf(places, new Set([this.#files.indexOf(target.id)]));
    if (equal.length > 0) return equal;
    // A partial clone is better served by a search that fetches all that it needs at once.
    if (this.#objects.prefetch) return undefined;
    return this.#pathsOf(places, await this.#mostLike(places, target.id));
  }

  #forget(): void {
    this.#files = new IdSet(this.#objects.hash);
    this.#sizes = [];
    this.#listings = new LruCache(MOST_KEPT_BYTES);
  }

  async #placesIn(root: ObjectId): Promise<Place[]> {
    const {
      maxTreeDepth = this.#objects.maxTreeDepth ?? 2048,
      maxPaths = 10_000_000,
      signal,
    } = this.#options;
    const places: Place[] = [{ ...(await this.#list(root)), id: root, parent: undefined, depth: 0 }];
    let count = 0;
    for (const parent of places) {
      count += parent.files.length + parent.trees.length;
      if (count > maxPaths) throw limitExceeded(`the tree ${root}`, "maxPaths", maxPaths);
      if (parent.depth > maxTreeDepth) throw limitExceeded(`the tree ${root}`, "maxTreeDepth", maxTreeDepth);
      for (const id of parent.trees) {
        const { files, trees } = this.#listings.get(id) ?? (await this.#list(id));
        places.push({ files, trees, id, parent, depth: parent.depth + 1 });
      }
      if (isCheckpointDue(signal)) await checkpoint(signal);
    }
    return places;
  }

  async #list(id: ObjectId): Promise<Listing> {
    const { hash } = this.#objects;
    const { content } = await requireObject(this.#objects, id, "tree");
    const files: number[] = [];
    const trees = new Set<ObjectId>();
    for (const cursor = new TreeCursor(content, hash); cursor.next(); ) {
      const mode = canonicalMode(cursor.mode);
      if (mode === FileMode.tree) trees.add(readId(content, cursor.idStart, hash));
      else if (sameKind(mode, FileMode.file)) files.push(this.#files.addAt(content, cursor.idStart));
    }
    const listing = { files, trees: [...trees] };
    this.#listings.set(id, listing, files.length * 8 + trees.size * 100);
    return listing;
  }

  async #mostLike(places: readonly Place[], target: ObjectId): Promise<Set<number>> {
    const { threshold = 50, signal } = this.#options;
    const { size } = await requireHeader(this.#objects, target);
    const best = new Set<number>();
    // Whole percentages are coarser than the scores that decide, so these include whichever wins.
    let least = Math.floor(threshold);
    for (const { files } of size > 0 ? places : []) {
      for (const file of files) {
        const other = this.#sizes[file] ?? (await this.#measure(file));
        const larger = Math.max(size, other);
        if (Math.min(size, other) * 100 < larger * least) continue;
        const id = this.#files.at(file)!;
        const shared = sharedBytes(
          this.#prints.get(id) ?? (await this.#print(id)),
          this.#prints.get(target) ?? (await this.#print(target)),
        );
        const percent = Math.floor((shared * 100) / larger);
        if (percent > least) best.clear();
        if (percent >= least) best.add(file);
        least = Math.max(least, percent);
      }
      if (isCheckpointDue(signal)) await checkpoint(signal);
    }
    return best;
  }

  async #measure(file: number): Promise<number> {
    const { size } = await requireHeader(this.#objects, this.#files.at(file)!);
    while (this.#sizes.length < file) this.#sizes.push(undefined);
    this.#sizes[file] = size;
    return size;
  }

  async #print(id: ObjectId): Promise<Fingerprint> {
    const print = fingerprint((await requireObject(this.#objects, id)).content);
    this.#prints.set(id, print, print.hashes.byteLength * 2);
    return print;
  }

  async #pathsOf(places: readonly Place[], wanted: ReadonlySet<number>): Promise<string[]> {
    const namesIn = async (place: Place, isWanted: (id: ObjectId) => boolean): Promise<string[]> => {
      const entries = (await readTree(this.#objects, place.id)).filter(({ id }) => isWanted(id));
      const above = place.parent ? await namesIn(place.parent, (id) => id === place.id) : [undefined];
      // Two paths are enough to show that there are several.
      return above
        .flatMap((path) => entries.map(({ name }) => (path ? `${path}/${name}` : name)))
        .slice(0, 2);
    };
    const paths: string[] = [];
    for (const place of wanted.size > 0 ? places : [])
      if (paths.length < 2 && place.files.some((file) => wanted.has(file)))
        paths.push(...(await namesIn(place, (id) => wanted.has(this.#files.indexOf(id)))));
    return paths;
  }
}
