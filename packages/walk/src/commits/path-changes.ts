import { encodeText } from "@packwire/bytes";
import { TreeCursor, typeOfMode } from "@packwire/object";
import { IdSet, type ObjectId } from "@packwire/oid";
import type { GraphCommit } from "@packwire/pack-index";
import { rawIdOf } from "@packwire/store/internal";
import { type Pathspec, stemsOf } from "../trees/pathspec.ts";
import { walkChanges } from "../trees/tree-changes.ts";
import type { CommitNode, History } from "./history.ts";

const MOST_REMEMBERED = 10_000;
const NOTHING = 0;

/** One name of a path, and for each tree that it was looked up in, a number for the mode and id at the end of the path. */
interface Step {
  readonly name: Uint8Array;
  trees: IdSet;
  /** In the order of `trees`. */
  found: (number | undefined)[];
}

/** Tells whether commits change some paths. Most do not, which is seen from a Bloom filter or from the trees on the way there. */
export class PathChanges {
  readonly #history: History;
  readonly #paths: Pathspec;
  readonly #signal: AbortSignal | undefined;
  /** The ways to the files or directories that hold all that can match. Undefined if that may be anywhere. */
  readonly #ways: readonly (readonly Step[])[] | undefined;
  /** Whether the ways end at the paths themselves, and not above a wildcard. */
  readonly #isLiteral: boolean;
  /** Numbers the ids that are found at the ends of the ways. */
  readonly #ends: IdSet;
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
    const { hash } = history.objects;
    this.#ends = new IdSet(hash);
    this.#isLiteral = stemsOf(paths)?.every((stem, index) => stem === paths.items[index]!.path) ?? false;
    this.#ways = stemsOf(paths)?.map((stem) =>
      stem.split("/").map((name) => ({ name: encodeText(name), trees: new IdSet(hash), found: [] })),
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
      Boolean(this.#find(parent.tree, way)) || this.#find(commit.tree, way) === NOTHING;
    return this.#isLiteral && this.#ways!.every(isOld);
  }

  async differs(parent: CommitNode | undefined, commit: CommitNode): Promise<boolean> {
    if (parent && this.#isPlainlySame(parent.tree, commit.tree)) return false;
    const options = { paths: this.#paths, signal: this.#signal };
    for await (const _ of walkChanges(this.#history.objects, parent?.tree, commit.tree, options)) return true;
    return false;
  }

  #isPlainlySame(first: ObjectId, second: ObjectId): boolean {
    const isSame = (way: readonly Step[]): boolean => {
      const found = this.#find(second, way);
      return found !== undefined && found === this.#find(first, way);
    };
    return first === second || (this.#ways?.every(isSame) ?? false);
  }

  /** Undefined if a tree is not at hand. */
  #find(tree: ObjectId, way: readonly Step[]): number | undefined {
    return this.#findBelow(rawIdOf(tree, this.#history.objects.hash), 0, way, 0);
  }

  /** `#find` from a step on, in the tree whose raw id is at `bytes[at]`. */
  #findBelow(bytes: Uint8Array, at: number, way: readonly Step[], depth: number): number | undefined {
    const { atHand, hash } = this.#history.objects;
    const step = way[depth]!;
    if (step.trees.size === MOST_REMEMBERED) Object.assign(step, { trees: new IdSet(hash), found: [] });
    const index = step.trees.addAt(bytes, at);
    if (step.found[index] !== undefined) return step.found[index];
    const object = atHand?.read(bytes, at);
    if (object?.type !== "tree") return undefined;
    const { content } = object;
    const cursor = new TreeCursor(content, hash);
    let result: number | undefined = NOTHING;
    if (seek(cursor, content, step.name)) {
      if (depth + 1 === way.length)
        result = (this.#ends.addAt(content, cursor.idStart) + 1) * 2 ** 16 + cursor.mode;
      else if (typeOfMode(cursor.mode) === "tree")
        result = this.#findBelow(content, cursor.idStart, way, depth + 1);
    }
    step.found[index] = result;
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
