import { checkpoint, decodeText, GitError, isCheckpointDue, limitExceeded } from "@packwire/bytes";
import { forEachLink, type ObjectHeader, type RawObject, TreeCursor, typeOfMode } from "@packwire/object";
import type { ObjectId, ObjectType } from "@packwire/oid";
import { IdSet, idLength, idToBytes, readId } from "@packwire/oid";
import type { PackContents } from "@packwire/packfile";
import { hashPath } from "@packwire/packfile/internal";
import type { ObjectReader } from "@packwire/store";
import { type ChangedEntries, EarlierTrees } from "../trees/changed-entries.ts";
import type { Pathspec } from "../trees/pathspec.ts";
import type { ObjectFilter } from "./filter.ts";

export interface CollectOptions {
  filter?: ObjectFilter;
  /** Default: 2,048. */
  maxTreeDepth?: number;
  signal?: AbortSignal;
  /** Hears of each missing tree or blob, which is then left out. Without it, blobs are not looked for. */
  onMissing?: (id: ObjectId, type: ObjectType) => void;
  /** Hears of each tree and blob as it is added, with its path. */
  onAdd?: (id: ObjectId, path: string) => void;
  /** With `onAdd`: only what this matches. */
  pathspec?: Pathspec;
  /** Says of raw ids that they and all below them are accounted for elsewhere: by either side, or by the receiver. */
  cover?: Record<"isReached" | "isHad", (bytes: Uint8Array, offset: number) => boolean>;
}

/** A tree that is being gone through. */
interface Frame {
  readonly entries: ChangedEntries;
  /** Of the directory's path and its slash. */
  readonly pathHash: number;
  /** With `onAdd`: the directory's path and its slash. */
  readonly prefix: string;
}

/** Where a tree or a blob was met: its raw id, and the path to it. */
interface Link {
  bytes: Uint8Array;
  offset: number;
  type: "tree" | "blob";
  pathHash: number;
  path: string;
  depth: number;
  /** By its id, so that it is added whatever the filter says. */
  isNamed: boolean;
}

const STEPS_BETWEEN_CHECKS = 32;
const SLASH = /* @__PURE__ */ Uint8Array.of(0x2f);

/** Adds trees, and all that is in them, to a pack's contents. Each distinct tree is read once. */
export class TreeCollector {
  readonly #objects: ObjectReader;
  readonly #contents: PackContents;
  readonly #options: CollectOptions;
  readonly #seen: IdSet;
  /** With a depth filter: for each of `#seen`, the shallowest that it was met at. */
  readonly #depths: number[] = [];
  readonly #earlier: EarlierTrees;
  readonly #stack: Frame[] = [];
  #steps = 0;

  constructor(objects: ObjectReader, contents: PackContents, options: CollectOptions) {
    this.#objects = objects;
    this.#contents = contents;
    this.#options = options;
    this.#seen = new IdSet(objects.hash);
    this.#earlier = new EarlierTrees(objects.hash);
  }

  /** Notes that the receiver has a tree and all in it. What is missing here is passed over. */
  async exclude(tree: ObjectId): Promise<void> {
    const { known } = this.#contents;
    const { hash, atHand } = this.#objects;
    const { cover, signal } = this.#options;
    const pending = known.has(tree) ? [] : [known.add(tree)];
    for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
      const object =
        atHand?.read(known.bytes, index * idLength(hash)) ?? (await this.#objects.read(known.at(index)!));
      if (object?.type !== "tree") continue;
      forEachLink(object, hash, (type, bytes, offset) => {
        const { size } = known;
        if (!cover?.isHad(bytes, offset) && known.addAt(bytes, offset) === size && type === "tree")
          pending.push(size);
      });
      if (isCheckpointDue(signal)) await checkpoint(signal);
    }
  }

  /** A tree that was `named` by its id is added whatever the filter says. */
  async include(tree: ObjectId, named: boolean): Promise<void> {
    const { hash } = this.#objects;
    const { signal } = this.#options;
    // As in git, what is inside a named tree is at depth 0.
    const depth = named ? -1 : 0;
    const link: Link = {
      bytes: idToBytes(tree),
      offset: 0,
      type: "tree",
      pathHash: 0,
      path: "",
      depth,
      isNamed: named,
    };
    if (!this.#isNew(link.bytes, 0, depth) && !named) return;
    do {
      if (this.#takeAtHand(link)) {
        if (this.#steps++ % STEPS_BETWEEN_CHECKS === 0 && isCheckpointDue(signal)) await checkpoint(signal);
        continue;
      }
      const id = readId(link.bytes, link.offset, hash);
      if (link.type === "tree") this.#enter(link, await this.#objects.read(id));
      else this.#addBlob(link, await this.#objects.readHeader(id));
      await checkpoint(signal);
    } while (this.#advance(link, tree, depth));
  }

  /** Moves `link` on to the next tree or blob that is new. False once there is none. */
  #advance(link: Link, root: ObjectId, rootDepth: number): boolean {
    const { filter, maxTreeDepth = this.#objects.maxTreeDepth ?? 2048, onAdd, pathspec } = this.#options;
    const wantsBlobs = filter?.blobLimit !== 0 && (filter?.types?.includes("blob") ?? true);
    const stack = this.#stack;
    while (stack.length > 0) {
      const { entries, pathHash, prefix } = stack[stack.length - 1]!;
      if (!entries.next()) {
        // With these, an entry that was met before may have been passed over then.
        this.#earlier.close(entries, filter?.treeDepth !== undefined || pathspec ? undefined : pathHash);
        stack.pop();
        continue;
      }
      const { content, cursor } = entries;
      const { nameStart, idStart } = cursor;
      const type = typeOfMode(cursor.mode);
      const depth = rootDepth + stack.length;
      if (type === "commit" || (type === "blob" && !wantsBlobs) || !this.#isNew(content, idStart, depth))
        continue;
      const path = onAdd ? prefix + decodeText(content, nameStart, idStart - 1) : "";
      if (pathspec && !(type === "tree" ? pathspec.mayMatchInside(path) : pathspec.matches(path))) continue;
      if (type === "tree" && stack.length > maxTreeDepth)
        throw limitExceeded(`the tree ${root}`, "maxTreeDepth", maxTreeDepth);
      link.bytes = content;
      link.offset = idStart;
      link.type = type === "tree" ? "tree" : "blob";
      link.pathHash = hashPath(content, nameStart, idStart - 1, pathHash);
      link.path = path;
      link.depth = depth;
      link.isNamed = false;
      return true;
    }
    return false;
  }

  /** False if the object would have to be waited for. */
  #takeAtHand(link: Link): boolean {
    const { atHand } = this.#objects;
    const { filter, onMissing } = this.#options;
    if (link.type === "tree") {
      const object = atHand?.read(link.bytes, link.offset);
      if (object) this.#enter(link, object);
      return object !== undefined;
    }
    if (!onMissing && filter?.blobLimit === undefined) {
      this.#add(link);
      return true;
    }
    const header = atHand?.readHeader(link.bytes, link.offset);
    if (header) this.#addBlob(link, header);
    return header !== undefined;
  }

  #addBlob(link: Link, header: ObjectHeader | undefined): void {
    if (this.#isThere(link, header) && header.size < (this.#options.filter?.blobLimit ?? Infinity))
      this.#add(link);
  }

  #enter(link: Link, object: RawObject | undefined): void {
    const { filter } = this.#options;
    if (!this.#isThere(link, object)) return;
    const { pathHash, path, depth } = link;
    if (depth + 1 < (filter?.treeDepth ?? Infinity)) {
      const inner = pathHash && hashPath(SLASH, 0, 1, pathHash);
      this.#stack.push({
        entries: this.#earlier.open(object.content, inner),
        pathHash: inner,
        prefix: path && `${path}/`,
      });
    }
    if (link.isNamed || (filter?.types?.includes("tree") ?? true)) this.#add(link);
  }

  #add({ bytes, offset, pathHash, path }: Link): void {
    this.#contents.addAt(bytes, offset, pathHash);
    this.#options.onAdd?.(readId(bytes, offset, this.#objects.hash), path);
  }

  #isThere<Found extends { type: ObjectType }>(
    { bytes, offset, type }: Link,
    found: Found | undefined,
  ): found is Found {
    if (found?.type === type) return true;
    const id = readId(bytes, offset, this.#objects.hash);
    if (found) throw new GitError("wrong-type", `${id} is a ${found.type}, not a ${type}`);
    if (!this.#options.onMissing) throw new GitError("missing-object", `the ${type} ${id} is missing`);
    this.#options.onMissing(id, type);
    return false;
  }

  /** Offers, as delta bases, what a tree of the receiver's has at the paths that are being sent. */
  async offerBases(trees: readonly ObjectId[]): Promise<void> {
    const contents = this.#contents;
    const changed = new Set(contents.pathHashes);
    const offered = new IdSet(this.#objects.hash);
    const pending = trees.map((id) => ({ id, pathHash: 0, isTree: true }));
    for (const { id, pathHash, isTree } of pending) {
      if (offered.size !== offered.add(id)) continue;
      contents.bases.push({ id, pathHash });
      const object = isTree ? await this.#objects.read(id) : undefined;
      if (object?.type !== "tree") continue;
      const prefix = pathHash && hashPath(SLASH, 0, 1, pathHash);
      for (const cursor = new TreeCursor(object.content, this.#objects.hash); cursor.next(); ) {
        const inner = hashPath(object.content, cursor.nameStart, cursor.idStart - 1, prefix);
        const type = typeOfMode(cursor.mode);
        if (changed.has(inner) && type !== "commit")
          pending.push({ id: cursor.entry().id, pathHash: inner, isTree: type === "tree" });
      }
    }
  }

  #isNew(bytes: Uint8Array, offset: number, depth: number): boolean {
    const { filter, onMissing, cover } = this.#options;
    const { ids, known } = this.#contents;
    if (cover?.isReached(bytes, offset)) return false;
    // Unless something is left out, all that has been met is in the contents.
    if (!filter && !onMissing)
      return ids.indexAt(bytes, offset) < 0 && (known.size === 0 || known.indexAt(bytes, offset) < 0);
    const limit = filter?.treeDepth;
    if (depth >= (limit ?? Infinity)) return false;
    const { size } = this.#seen;
    const index = this.#seen.addAt(bytes, offset);
    if (index < size && (limit === undefined || this.#depths[index]! <= depth)) return false;
    if (limit !== undefined) this.#depths[index] = depth;
    return known.indexAt(bytes, offset) < 0;
  }
}
