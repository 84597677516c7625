import { GitError, isGitError } from "@packwire/bytes";
import type { RawObject } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { CommitGraph } from "@packwire/pack-index";
import { copyObject } from "@packwire/packfile/internal";
import type { ObjectReader } from "@packwire/store";
import { peelTags } from "@packwire/store";
import { rawIdOf } from "@packwire/store/internal";
import { type CommitNode, decodeNode } from "./commit-node.ts";

export type { CommitNode };

/** What a walk reads. Any store is one. */
export interface HistorySource {
  readonly objects: ObjectReader;
  /** The commits whose parents are left out. */
  readShallow(): Promise<readonly ObjectId[]>;
  /** The parents that some commits are to be taken to have. */
  readGrafts?(): Promise<ReadonlyMap<ObjectId, readonly ObjectId[]>>;
}

/** The commits of a repository, each read once. It does not notice later changes to the shallow list. */
export class History {
  readonly objects: ObjectReader;
  readonly #shallow: ReadonlySet<ObjectId>;
  readonly #grafts: ReadonlyMap<ObjectId, readonly ObjectId[]> | undefined;
  readonly #nodes = new Map<ObjectId, CommitNode>();

  /** Undefined until it has been asked for, and null if there is none to use. */
  #graph: CommitGraph | null | undefined;
  #loadingGraph: Promise<CommitGraph | undefined> | undefined;
  readonly #onRead: ((id: ObjectId, content: Uint8Array) => unknown) | undefined;

  /** `onRead` gets each commit that is read, for a caller that will want more of it than its node. Without it, a commit graph is used. */
  constructor(
    objects: ObjectReader,
    shallow: Iterable<ObjectId> = [],
    options: {
      onRead?: (id: ObjectId, content: Uint8Array) => unknown;
      grafts?: ReadonlyMap<ObjectId, readonly ObjectId[]>;
    } = {},
  ) {
    this.#onRead = options.onRead;
    this.#grafts = options.grafts?.size ? options.grafts : undefined;
    this.objects = objects;
    this.#shallow = new Set(shallow);
  }

  static async of(source: HistorySource): Promise<History> {
    return new History(source.objects, await source.readShallow(), { grafts: await source.readGrafts?.() });
  }

  /** Whether any commit's parents are left out or replaced. */
  get isCut(): boolean {
    return this.#shallow.size > 0 || this.#grafts !== undefined;
  }

  isShallow(id: ObjectId): boolean {
    return this.#shallow.has(id);
  }

  /** `find` with no waiting. Undefined says only that `find` has to be asked. */
  peek(id: ObjectId): CommitNode | undefined {
    const known = this.#nodes.get(id);
    const { atHand, hash } = this.objects;
    if (known || !atHand || this.#graph === undefined) return known;
    const raw = rawIdOf(id, hash);
    const listed = this.#graph?.get(id);
    if (listed) return atHand.has(raw, 0) ? this.#keep(listed) : undefined;
    const lent = atHand.read(raw, 0);
    return lent && this.#take(id, this.#onRead ? copyObject(lent) : lent);
  }

  /** Undefined if the object is missing. Fails with `wrong-type` if it is not a commit. */
  async find(id: ObjectId): Promise<CommitNode | undefined> {
    if (this.#graph === undefined) {
      if (!this.#onRead && !this.#grafts) this.#loadingGraph ??= this.objects.commitGraph?.();
      this.#graph = (await this.#loadingGraph) ?? null;
    }
    const node = this.peek(id);
    if (node) return node;
    const listed = this.#graph?.get(id);
    if (listed && (await this.objects.has(id))) return this.#keep(listed);
    const object = await this.objects.read(id);
    return object && this.#take(id, object);
  }

  #take(id: ObjectId, { type, content }: RawObject): CommitNode {
    if (type !== "commit") throw new GitError("wrong-type", `${id} is a ${type}, not a commit`);
    this.#onRead?.(id, content);
    return this.#keep(decodeNode(id, content, this.objects.hash));
  }

  #keep(stored: CommitNode): CommitNode {
    const { id } = stored;
    const parents = this.#shallow.has(id) ? [] : this.#grafts?.get(id);
    const node = parents ? { ...stored, parents } : stored;
    this.#nodes.set(id, node);
    return node;
  }

  /** `find` that fails with `missing-object`. */
  async get(id: ObjectId): Promise<CommitNode> {
    const node = this.peek(id) ?? (await this.find(id));
    if (!node) throw new GitError("missing-object", `the commit ${id} is missing`);
    return node;
  }

  /** The commit that an id is, or that it leads to through tags. Undefined for anything else, or if it is missing. */
  async peel(id: ObjectId): Promise<CommitNode | undefined> {
    if (this.#nodes.has(id)) return this.#nodes.get(id);
    try {
      const peeled = await peelTags(this.objects, id);
      return peeled.type === "commit" ? await this.find(peeled.id) : undefined;
    } catch (error) {
      if (isGitError(error, "missing-object")) return undefined;
      throw error;
    }
  }
}
