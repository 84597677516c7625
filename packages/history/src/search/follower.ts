import type { Change, RenameOptions } from "@packwire/diff";
import { PathTracer } from "@packwire/diff/internal";
import type { ObjectId } from "@packwire/oid";
import { type CommitNode, type History, Pathspec, type TreeLimits } from "@packwire/walk";
import { PathChanges } from "@packwire/walk/internal";

/** One of the names that the file has had. */
interface Name {
  readonly paths: Pathspec;
  readonly changes: PathChanges;
}

type FollowOptions = RenameOptions & TreeLimits;

/** Keeps track of a file's name through commits that it is given newest first. Each line of history has its own. */
export class FileFollower {
  readonly #history: History;
  readonly #options: FollowOptions;
  readonly #tracer: PathTracer;
  readonly #earlierNames = new Map<string, Name>();
  /** The name in each commit that is still to come, as its last child had it. */
  readonly #inherited = new Map<ObjectId, Name>();
  /** It also serves for a commit none of whose children was given. */
  #name: Name;

  private constructor(history: History, name: Name, options: FollowOptions) {
    this.#history = history;
    this.#name = name;
    this.#options = options;
    this.#tracer = new PathTracer(history.objects, options);
  }

  /** `paths` has one item. */
  static async open(history: History, paths: Pathspec, options: FollowOptions): Promise<FileFollower> {
    const changes = await PathChanges.open(history, paths, options.signal);
    return new FileFollower(history, { paths, changes }, options);
  }

  /** The file's name in the next commit. */
  pathIn({ id }: CommitNode): string {
    return (this.#inherited.get(id) ?? this.#name).paths.items[0]!.path;
  }

  /**
   * Takes a commit if it can be seen with no waiting that it leaves the file alone, or is a merge that leaves its
   * name alone. Any other has to be given to `changesOf`.
   */
  passOver(commit: CommitNode, firstParent = false): boolean {
    const { id, parents } = commit;
    const name = this.#inherited.get(id) ?? this.#name;
    const keepsName = (other: ObjectId): boolean => {
      const parent = this.#history.peek(other);
      return parent !== undefined && name.changes.plainlyAddsNothing(parent, commit);
    };
    if (parents.length === 0) return false;
    if (
      !(parents.length === 1 || firstParent
        ? name.changes.isPlainlyUnchanged(commit)
        : parents.every(keepsName))
    )
      return false;
    this.#name = name;
    this.#inherited.delete(id);
    for (const parent of firstParent ? parents.slice(0, 1) : parents) this.#inherited.set(parent, name);
    return true;
  }

  /** What happened to the file since each of these parents, or for a root since nothing. */
  async changesOf({ id, tree }: CommitNode, parents: readonly ObjectId[]): Promise<Change[][]> {
    const history = this.#history;
    const name = this.#inherited.get(id) ?? this.#name;
    this.#name = name;
    this.#inherited.delete(id);
    // Git traces a name through a merge at the usual threshold, whatever it is asked.
    const threshold = parents.length > 1 ? undefined : this.#options.threshold;
    const found: Change[][] = [];
    for (const parent of parents.length > 0 ? parents : [undefined]) {
      const before = parent && (await history.get(parent)).tree;
      const changes = await this.#tracer.trace(before, tree, name.paths, threshold);
      const from = changes[0]?.from;
      const earlier = from === undefined ? name : await this.#nameFor(from);
      if (parent) this.#inherited.set(parent, earlier);
      if (parents.length === 1) this.#name = earlier;
      found.push(changes);
    }
    return found;
  }

  async #nameFor(path: string): Promise<Name> {
    const paths = new Pathspec([path], { literal: true });
    const name = this.#earlierNames.get(path) ?? {
      paths,
      changes: await PathChanges.open(this.#history, paths, this.#options.signal),
    };
    this.#earlierNames.set(path, name);
    return name;
  }
}
