import { encodeText } from "@packwire/bytes";
import { TreeCursor, typeOfMode } from "@packwire/object";
import { type ObjectId, readId } from "@packwire/oid";
import type { GraphCommit } from "@packwire/pack-index";
import { rawIdOf } from "@packwire/store/internal";
import { type Pathspec, stemsOf } from "../trees/pathspec.ts";
import { walkChanges } from "../trees/tree-changes.ts";
import type { CommitNode, History } from "./history.ts";

const MOST_REMEMBERED = 10_000;
const NOTHING = "";

/** One name of a path, and for each tree that it was looked up in, the mode and id at the end of the path. */
interface Step {
  readonly name: Uint8Array;
  readonly found: Map<ObjectId, string>;
}

/** Tells whether commits change some paths. Most do not, which is seen from a Bloom filter or from the trees on the way there. */
export class PathChanges {
  readonly #history: History;
  readonly #paths: Pathspec;
  readonly #signal: AbortSignal | undefined;
  /** The ways to the files or directories that hold all that can match. Undefined if that may be anywhere. */
  readonly #ways: readonly (readonly Step[])[] | undefined;
  readonly #filters: readonly ((commit: GraphCommit) => boolean)[] | undefined;

  private constructor(
    history: History,
    paths: Pathspec,
    signal: AbortSignal | undefined,
    filters: ((commit: GraphCommit) => boolean)[] | undefined,
  ) {
    this.#history = history;
    this.#paths = paths;
    this.#signal = signal;
    this.#filters = filters;
    this.#ways = stemsOf(paths)?.map((stem) =>
      stem.split("/").map((name) => ({ name: encodeText(name), found: new Map() })),
    );
  }

  static async open(
    history: History,
    paths: Pathspec,
    signal: AbortSignal | undefined,
  ): Promise<PathChanges> {
    const graph = history.isCut ? undefined : await history.objects.commitGraph?.();
    const filters = graph?.changedPathsVersion
      ? stemsOf(paths)?.map((stem) => graph.mayChange(stem))
      : undefined;
    return new PathChanges(history, paths, signal, filters);
  }

  /** Whether it can be seen with no waiting that a commit has the paths as its first parent does. */
  isPlainlyUnchanged(commit: CommitNode): boolean {
    if (this.#filters && !this.#filters.some((mayChange) => mayChange(commit))) return true;
    const parent = this.#history.peek(commit.parents[0]!);
    return parent !== undefined && this.#isPlainlySame(parent.tree, commit.tree);
  }

  /** Whether it can be seen with no waiting that none of the paths is new in a commit. */
  plainlyAddsNothing(parent: CommitNode, commit: CommitNode): boolean {
    const isOld = (way: readonly Step[]): boolean =>
      Boolean(this.#find(parent.tree, way, 0)) || this.#find(commit.tree, way, 0) === NOTHING;
    return this.#ways?.every(isOld) ?? false;
  }

  async differs(parent: CommitNode | undefined, commit: CommitNode): Promise<boolean> {
    if (parent && this.#isPlainlySame(parent.tree, commit.tree)) return false;
    const options = { paths: this.#paths, signal: this.#signal };
    for await (const _ of walkChanges(this.#history.objects, parent?.tree, commit.tree, options)) return true;
    return false;
  }

  #isPlainlySame(first: ObjectId, second: ObjectId): boolean {
    const isSame = (way: readonly Step[]): boolean => {
      const found = this.#find(second, way, 0);
      return found !== undefined && found === this.#find(first, way, 0);
    };
    return first === second || (this.#ways?.every(isSame) ?? false);
  }

  /** Undefined if a tree is not at hand. */
  #find(tree: ObjectId, way: readonly Step[], depth: number): string | undefined {
    const { found, name } = way[depth]!;
    if (found.has(tree)) return found.get(tree);
    const { atHand, hash } = this.#history.objects;
    const object = atHand?.read(rawIdOf(tree, hash), 0);
    if (object?.type !== "tree") return undefined;
    const cursor = new TreeCursor(object.content, hash);
    let result: string | undefined = NOTHING;
    if (seek(cursor, object.content, name)) {
      const id = readId(object.content, cursor.idStart, hash);
      if (depth + 1 === way.length) result = `${cursor.mode} ${id}`;
      else if (typeOfMode(cursor.mode) === "tree") result = this.#find(id, way, depth + 1);
    }
    if (found.size === MOST_REMEMBERED) found.clear();
    if (result !== undefined) found.set(tree, result);
    return result;
  }
}

function seek(cursor: TreeCursor, content: Uint8Array, name: Uint8Array): boolean {
  while (cursor.next()) {
    if (cursor.idStart - 1 - cursor.nameStart !== name.length) continue;
    let same = 0;
    while (same < name.length && content[cursor.nameStart + same] === name[same]) same++;
    if (same === name.length) return true;
  }
  return false;
}
