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
 * Finds the files of a tree that are like one. A file is looked for again at each merge that brings it in, among
 * mostly the same trees, so their listings, sizes and fingerprints are kept.
 */
export class Lookalikes {
  readonly #objects: ObjectReader;
  readonly #options: TreeLimits & { signal?: AbortSignal };
  /** Gives each file a number. */
  #files!: IdSet;
  #sizes!: (number | undefined)[];
  #listings!: LruCache<ObjectId, Listing>;
  readonly #prints = new LruCache<ObjectId, Fingerprint>(MOST_KEPT_BYTES);

  constructor(objects: ObjectReader, options: TreeLimits & { signal?: AbortSignal }) {
    this.#objects = objects;
    this.#options = options;
    this.#forget();
  }

  /**
   * The paths of all that `target` may have come from. Undefined if the whole tree has to be searched, as it does to
   * settle a tie in git's way.
   */
  async find(tree: ObjectId, target: FileVersion, threshold: number): Promise<string[] | undefined> {
    if (!sameKind(target.mode, FileMode.file)) return undefined;
    if (this.#files.size > MOST_FILES) this.#forget();
    const places = await this.#placesIn(tree);
    const same = this.#files.indexOf(target.id);
    if (places.some(({ files }) => files.includes(same))) return this.#pathsOf(places, new Set([same]));
    // A partial clone is better served by a search that fetches all that it needs at once.
    if (this.#objects.prefetch) return undefined;
    const alike = await this.#findAlike(places, target.id, threshold);
    return alike && this.#pathsOf(places, alike);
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

  /** Undefined if two are equally alike. */
  async #findAlike(
    places: readonly Place[],
    target: ObjectId,
    threshold: number,
  ): Promise<Set<number> | undefined> {
    const { signal } = this.#options;
    const { size } = await requireHeader(this.#objects, target);
    // Thousandths are coarser than the scores that decide, so no match and no tie is missed.
    const least = Math.floor(threshold * 10) - 1;
    const byScore = new Map<number, number>();
    for (const { files } of size > 0 ? places : []) {
      for (const file of files) {
        const other = this.#sizes[file] ?? (await this.#measure(file));
        const larger = Math.max(size, other);
        if (Math.min(size, other) * 1000 < larger * least) continue;
        const id = this.#files.at(file)!;
        const shared = sharedBytes(
          this.#prints.get(id) ?? (await this.#print(id)),
          this.#prints.get(target) ?? (await this.#print(target)),
        );
        const score = Math.floor((shared * 1000) / larger);
        if (byScore.has(score)) return undefined;
        if (score >= least) byScore.set(score, file);
      }
      if (isCheckpointDue(signal)) await checkpoint(signal);
    }
    return new Set(byScore.values());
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

  /** Undefined if one of the files is at several. */
  async #pathsOf(places: readonly Place[], wanted: ReadonlySet<number>): Promise<string[] | undefined> {
    const paths: string[] = [];
    for (const place of wanted.size > 0 ? places : []) {
      if (!place.files.some((file) => wanted.has(file))) continue;
      let prefix = "";
      for (let inner = place; inner.parent; inner = inner.parent) {
        const [entry, twin] = (await readTree(this.#objects, inner.parent.id)).filter(
          ({ id }) => id === inner.id,
        );
        if (twin) return undefined;
        prefix = `${entry!.name}/${prefix}`;
      }
      for (const { name, id } of await readTree(this.#objects, place.id))
        if (wanted.has(this.#files.indexOf(id))) paths.push(prefix + name);
      if (paths.length > wanted.size) return undefined;
    }
    return paths;
  }
}
