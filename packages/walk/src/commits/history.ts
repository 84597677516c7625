import { decodeText, GitError, isGitError } from "@packwire/bytes";
import { decodeCommit } from "@packwire/object";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { isId } from "@packwire/oid";
import type { CommitGraph } from "@packwire/pack-index";
import type { ObjectReader } from "@packwire/store";
import { peelTags } from "@packwire/store";

/** What a walk reads. Any store is one. */
export interface HistorySource {
  readonly objects: ObjectReader;
  /** The commits whose parents are left out. */
  readShallow(): Promise<readonly ObjectId[]>;
  /** The parents that some commits are to be taken to have. */
  readGrafts?(): Promise<ReadonlyMap<ObjectId, readonly ObjectId[]>>;
}

/** The part of a commit that a walk needs. */
export interface CommitNode {
  readonly id: ObjectId;
  readonly tree: ObjectId;
  /** None for a shallow commit. */
  readonly parents: readonly ObjectId[];
  /** The committer's, in seconds since 1970. */
  readonly time: number;
  /** From a commit graph. A commit reaches none whose generation is not lower. */
  readonly generation?: number;
}

/** Nearly every commit starts like this, and is read without decoding the rest. */
const USUAL = /^tree (\w+)\n((?:parent \w+\n)*)author .*\ncommitter [^\n>]*> (\d+) [+-]\d+\n/;
const USUAL_LENGTH = 600;
/** A walk takes the time only from a committer that comes right after the first author. */
const TIME = /^[^\n]*\n(?:parent [^\n]*\n)*author[^\n]*\ncommitter[^\n]*>[ \t\r]*(\d+)[^>\n]*\n/;

function decodeNode(id: ObjectId, content: Uint8Array, hash: HashAlgorithm): CommitNode {
  const [, tree = "", lines = "", time] = USUAL.exec(decodeText(content.subarray(0, USUAL_LENGTH))) ?? [];
  const parents = lines
    .split("\n")
    .slice(0, -1)
    .map((line) => line.slice("parent ".length));
  if (isId(tree, hash) && parents.every((parent) => isId(parent, hash)))
    return { id, tree, parents, time: Number(time) };
  const commit = decodeCommit(content, hash);
  return {
    id,
    tree: commit.tree,
    parents: commit.parents,
    time: Number(TIME.exec(decodeText(content))?.[1] ?? 0),
  };
}

/** The commits of a repository, each read once. It does not notice later changes to the shallow list. */
export class History {
  readonly objects: ObjectReader;
  readonly #shallow: ReadonlySet<ObjectId>;
  readonly #grafts: ReadonlyMap<ObjectId, readonly ObjectId[]> | undefined;
  readonly #nodes = new Map<ObjectId, CommitNode>();

  #graph: Promise<CommitGraph | undefined> | undefined;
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

  /** Undefined if the object is missing. Fails with `wrong-type` if it is not a commit. */
  async find(id: ObjectId): Promise<CommitNode | undefined> {
    let node = this.#nodes.get(id);
    if (node) return node;
    if (!this.#onRead && !this.#grafts) this.#graph ??= this.objects.commitGraph?.();
    node = this.#graph && (await this.#graph)?.get(id);
    if (!node || !(await this.objects.has(id))) {
      const object = await this.objects.read(id);
      if (!object) return undefined;
      if (object.type !== "commit")
        throw new GitError("wrong-type", `${id} is a ${object.type}, not a commit`);
      this.#onRead?.(id, object.content);
      node = decodeNode(id, object.content, this.objects.hash);
    }
    const parents = this.#shallow.has(id) ? [] : this.#grafts?.get(id);
    if (parents) node = { ...node, parents };
    this.#nodes.set(id, node);
    return node;
  }

  /** `find` that fails with `missing-object`. */
  async get(id: ObjectId): Promise<CommitNode> {
    const node = await this.find(id);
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
