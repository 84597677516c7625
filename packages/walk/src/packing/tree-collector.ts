import { checkpoint, decodeText, GitError, limitExceeded } from "@packwire/bytes";
import { forEachLink, TreeCursor, typeOfMode } from "@packwire/object";
import type { ObjectId, ObjectType } from "@packwire/oid";
import { IdSet, idToBytes, objectTypes, readId } from "@packwire/oid";
import type { PackContents } from "@packwire/packfile";
import { BufferPool, hashPath } from "@packwire/packfile/internal";
import type { ObjectReader } from "@packwire/store";
import { ChangedEntries } from "../trees/changed-entries.ts";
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
}

interface Frame {
  readonly content: Uint8Array;
  readonly entries: ChangedEntries;
  /** Whether `content` is from the pool. */
  readonly pooled: boolean;
  /** What `entries` compares it with, taken out of `#finished` so that it is not reused meanwhile. */
  earlier: Frame | undefined;
  /** Of the directory's path and its slash. */
  readonly pathHash: number;
  /** With `onAdd`: the directory's path and its slash. */
  readonly prefix: string;
}

const MOST_FINISHED_BYTES = 8 * 2 ** 20;
const SLASH = /* @__PURE__ */ Uint8Array.of(0x2f);

/** Adds trees, and all that is in them, to a pack's contents. Each distinct tree is read once. */
export class TreeCollector {
  readonly #objects: ObjectReader;
  readonly #contents: PackContents;
  readonly #options: CollectOptions;
  readonly #seen: IdSet;
  /** With a depth filter: for each of `#seen`, the shallowest that it was met at. */
  readonly #depths: number[] = [];
  /** By path: the last tree there that was walked to its end. */
  readonly #finished = new Map<number, Frame | undefined>();
  #finishedBytes = 0;
  readonly #pool = new BufferPool();
  #lent: Uint8Array | undefined;
  readonly #allocate = (size: number): Uint8Array => {
    this.#lent = this.#pool.take(size);
    return this.#lent;
  };

  #entered = 0;

  constructor(objects: ObjectReader, contents: PackContents, options: CollectOptions) {
    this.#objects = objects;
    this.#contents = contents;
    this.#options = options;
    this.#seen = new IdSet(objects.hash);
  }

  /** Notes that the receiver has a tree and all in it. What is missing here is passed over. */
  async exclude(tree: ObjectId): Promise<void> {
    const { known } = this.#contents;
    const { hash } = this.#objects;
    const pending = known.has(tree) ? [] : [known.add(tree)];
    for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
      const object = await this.#objects.read(known.at(index)!);
      if (object?.type !== "tree") continue;
      forEachLink(object, hash, (type, bytes, offset) => {
        const { size } = known;
        if (known.addAt(bytes, offset) === size && type === "tree") pending.push(size);
      });
      await checkpoint(this.#options.signal);
    }
  }

  /** A tree that was `named` by its id is added whatever the filter says. */
  async include(tree: ObjectId, named: boolean): Promise<void> {
    const { hash } = this.#objects;
    const {
      filter = {},
      maxTreeDepth = this.#objects.maxTreeDepth ?? 2048,
      onMissing,
      onAdd,
      pathspec,
    } = this.#options;
    const { blobLimit = Infinity, types = objectTypes } = filter;
    const contents = this.#contents;
    const wantsBlobs = blobLimit > 0 && types.includes("blob");
    const stack: Frame[] = [];
    // As in git, what is inside a named tree is at depth 0.
    const topDepth = named ? -1 : 0;
    const root = idToBytes(tree);
    if (this.#isNew(root, 0, topDepth) || named) await this.#enter(stack, root, 0, 0, topDepth, named, "");

    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const { content, entries } = top;
      const { cursor } = entries;
      if (!entries.next()) {
        this.#finish(stack.pop()!);
        continue;
      }
      const type = typeOfMode(cursor.mode);
      const { idStart } = cursor;
      const depth = topDepth + stack.length;
      if (type === "commit" || (type === "blob" && !wantsBlobs) || !this.#isNew(content, idStart, depth))
        continue;
      const pathHash = hashPath(content, cursor.nameStart, idStart - 1, top.pathHash);
      const path = onAdd ? top.prefix + decodeText(content, cursor.nameStart, idStart - 1) : "";
      if (pathspec && !(type === "tree" ? pathspec.mayMatchInside(path) : pathspec.matches(path))) continue;
      if (type === "tree") {
        if (stack.length > maxTreeDepth)
          throw limitExceeded(`the tree ${tree}`, "maxTreeDepth", maxTreeDepth);
        await this.#enter(stack, content, idStart, pathHash, depth, false, path);
        continue;
      }
      if (onMissing || blobLimit < Infinity) {
        const id = readId(content, idStart, hash);
        const header = await this.#objects.readHeader(id);
        if (!header) this.#missing(id, "blob");
        else if (header.type !== "blob")
          throw new GitError("wrong-type", `${id} is a ${header.type}, not a blob`);
        if (!header || header.size >= blobLimit) continue;
      }
      contents.addAt(content, idStart, pathHash);
      onAdd?.(readId(content, idStart, hash), path);
    }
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
    const { filter, onMissing } = this.#options;
    const { ids, known } = this.#contents;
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

  async #enter(
    stack: Frame[],
    bytes: Uint8Array,
    offset: number,
    pathHash: number,
    depth: number,
    named: boolean,
    path: string,
  ): Promise<void> {
    const { hash } = this.#objects;
    const { filter: { types = objectTypes, treeDepth = Infinity } = {}, signal } = this.#options;
    const id = readId(bytes, offset, hash);
    const object = await this.#objects.read(id, this.#allocate);
    if (!object) return this.#missing(id, "tree");
    if (object.type !== "tree") throw new GitError("wrong-type", `${id} is a ${object.type}, not a tree`);
    if (named || types.includes("tree")) this.#contents.addAt(bytes, offset, pathHash);
    this.#options.onAdd?.(id, path);
    const { content } = object;
    const inner = pathHash && hashPath(SLASH, 0, 1, pathHash);
    const earlier = this.#finished.get(inner | 0);
    if (earlier) this.#finishedBytes -= earlier.content.length;
    if (earlier) this.#finished.set(inner | 0, undefined);
    if (depth + 1 < treeDepth)
      stack.push({
        content,
        entries: new ChangedEntries(content, hash, earlier?.entries.view),
        pathHash: inner,
        prefix: path && `${path}/`,
        pooled: content === this.#lent,
        earlier,
      });
    if (this.#entered++ % 16 === 0 || content.length > 2 ** 16) await checkpoint(signal);
  }

  #finish(frame: Frame): void {
    if (frame.earlier?.pooled) this.#pool.give(frame.earlier.content);
    // With a depth filter, an entry that was met before may have been too deep then.
    if (this.#options.filter?.treeDepth !== undefined || this.#options.pathspec) return;
    this.#finishedBytes += frame.content.length;
    if (this.#finishedBytes > MOST_FINISHED_BYTES) {
      this.#finished.clear();
      this.#finishedBytes = frame.content.length;
    }

    frame.earlier = undefined;
    this.#finished.set(frame.pathHash | 0, frame);
  }

  #missing(id: ObjectId, type: ObjectType): void {
    if (!this.#options.onMissing) throw new GitError("missing-object", `the ${type} ${id} is missing`);
    this.#options.onMissing(id, type);
  }
}
