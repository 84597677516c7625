import { limitExceeded, quote } from "@packwire/bytes";
import { type BlobSource, type Change, detectRenames } from "@packwire/diff";
import { classifyChange, sameKind } from "@packwire/diff/internal";
import { canonicalMode, FileMode } from "@packwire/object";
import { compareIdAt, type ObjectId, readId } from "@packwire/oid";
import { type ObjectReader, requireHeader } from "@packwire/store";
import { type CommitNode, type FileVersion, type History, readBlob, walkChanges } from "@packwire/walk";
import { EntrySearch, sortKeyOf } from "@packwire/walk/internal";
import { lentTree, ownTree } from "../lent-tree.ts";

/** A file as one commit has it. */
export interface Origin {
  readonly commit: CommitNode;
  readonly path: string;
  readonly version: FileVersion;
  /** For each level of the path from the top, if it is known, a tree that has this version below it. */
  readonly trees: readonly ObjectId[];
  /** Once it has been read. */
  content?: Uint8Array;
  /** For what is not yet committed: all the files that the commit would have. */
  readonly staged?: ReadonlyMap<string, FileVersion>;
}

export interface OriginOptions {
  /** The largest version of the file that is read, in bytes. Default: 128 MiB. */
  readonly maxFileSize?: number;
  /** Gives the text to compare in place of a file's content, if there is one. */
  readonly convert?: (path: string, version: FileVersion) => Promise<Uint8Array | undefined>;
  readonly signal?: AbortSignal;
}

interface Route {
  readonly keys: readonly Uint8Array[];
  readonly mayChange: ((commit: CommitNode) => boolean) | undefined;
}

/** What is not yet committed may be in no store. */
function withContentOf({ staged, version, content }: Origin, objects: ObjectReader): BlobSource {
  if (!staged || !content) return objects;
  return {
    hash: objects.hash,
    read: async (id) => (id === version.id ? { type: "blob", content } : objects.read(id)),
    readHeader: async (id) =>
      id === version.id ? { type: "blob", size: content.length } : objects.readHeader(id),
  };
}

/** Finds and reads the earlier versions of files. */
export class Origins {
  readonly #objects: ObjectReader;
  readonly #options: OriginOptions;
  readonly #routes = new Map<string, Route>();
  #filterFor: ((path: string) => Route["mayChange"]) | undefined;

  private constructor(objects: ObjectReader, options: OriginOptions) {
    this.#objects = objects;
    this.#options = options;
  }

  static async open(history: History, options: OriginOptions): Promise<Origins> {
    const origins = new Origins(history.objects, options);
    const graph = history.isCut ? undefined : await history.objects.commitGraph?.();
    if (graph?.changedPathsVersion) origins.#filterFor = (path) => graph.mayChange(path);
    return origins;
  }

  /**
   * The file at a path, if there is one. With the `child` that has it next, it has to be of the same kind, and the search ends
   * at the first tree that the two share.
   */
  async at(commit: CommitNode, path: string, child?: Origin): Promise<Origin | undefined> {
    const objects = this.#objects;
    const { keys, mayChange } = this.#routeTo(path);
    if (child && mayChange && commit.id === child.commit.parents[0] && !mayChange(child.commit))
      return { commit, path, version: child.version, trees: child.trees };
    const trees = child ? child.trees.slice() : [];
    for (let depth = 0, id = commit.tree; trees[depth] !== id; depth++) {
      trees[depth] = id;
      const content = lentTree(objects, id) ?? (await ownTree(objects, id));
      const search = new EntrySearch(content, objects.hash);
      if (!search.seek(keys[depth]!)) return undefined;
      const { idStart, mode } = search.cursor;
      const isFile = depth + 1 === keys.length;
      // Mostly it is the id that the child has, and no new string has to be made.
      const expected = isFile ? child?.version.id : trees[depth + 1];
      id =
        expected && compareIdAt(expected, content, idStart) === 0
          ? expected
          : readId(content, idStart, objects.hash);
      if (!isFile) continue;
      const version = { mode: canonicalMode(mode), id };
      return !child || sameKind(version.mode, child.version.mode)
        ? { commit, path, version, trees }
        : undefined;
    }
    return { commit, path, version: child!.version, trees };
  }

  /** The file in a parent that this one was renamed from. */
  async renamedIn(child: Origin, parent: CommitNode): Promise<Origin | undefined> {
    const changes: Change[] = [];
    for await (const change of this.changesSince(parent, child))
      if (!change.after || (!change.before && change.path === child.path)) changes.push(change);
    const { signal } = this.#options;
    const rename = (await detectRenames(withContentOf(child, this.#objects), changes, { signal })).find(
      ({ from }) => from,
    );
    return rename && { commit: parent, path: rename.from!, version: rename.before!, trees: [] };
  }

  /** What a commit did to its parent's files. With `all`, those that it left alone are given too. */
  async *changesSince(parent: CommitNode, child: Origin, all = false): AsyncIterable<Change> {
    const { staged, commit, path, version } = child;
    const { signal } = this.#options;
    const to = staged || all ? undefined : commit.tree;
    let isNew = true;
    for await (const change of walkChanges(this.#objects, parent.tree, to, { signal })) {
      const after = staged ? staged.get(change.path) : change.after;
      isNew &&= change.path !== path;
      if (all || after?.id !== change.before?.id || after?.mode !== change.before?.mode)
        yield classifyChange({ ...change, after });
    }
    if (staged && isNew) yield { status: "A", path, after: version };
  }

  async read(origin: Origin): Promise<Uint8Array> {
    const { maxFileSize = 128 * 2 ** 20, convert } = this.#options;
    const { path, version } = origin;
    if (origin.content) return origin.content;
    if (version.mode === FileMode.gitlink) return new Uint8Array(0);
    if ((await requireHeader(this.#objects, version.id)).size > maxFileSize)
      throw limitExceeded(`the file ${quote(path)}`, "maxFileSize", maxFileSize);
    origin.content = (await convert?.(path, version)) ?? (await readBlob(this.#objects, version.id));
    return origin.content;
  }

  #routeTo(path: string): Route {
    let route = this.#routes.get(path);
    if (!route) {
      const keys = path.split("/").map((name, depth, all) => sortKeyOf(name, depth + 1 < all.length));
      route = { keys, mayChange: this.#filterFor?.(path) };
      this.#routes.set(path, route);
    }
    return route;
  }
}
