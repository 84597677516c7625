import { type Change, diffTrees } from "@packwire/diff";
import { listFiles } from "@packwire/diff/internal";
import { changesToObjects, FileFollower, type LogPrinter } from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import type { CommitNode, History, Pathspec } from "@packwire/walk";
import type { Context } from "../context.ts";
import { DiffPrinter } from "../diff/printer.ts";
import type { LogFlags } from "./flags.ts";

export interface ChangeScope {
  /** Changes are shown unasked, and those of merges too. */
  readonly showing?: boolean;
  /** The one path is followed back through its renames. */
  readonly follows?: boolean;
  /** Only the changes to or from one of these objects count. */
  readonly sought?: readonly ObjectId[];
}

/** Finds and prints what each commit of a log changed. */
export class CommitChanges {
  readonly #diffs: DiffPrinter;
  readonly #flags: LogFlags;
  readonly #history: History;
  readonly #paths: Pathspec;
  readonly #scope: ChangeScope;
  #follower: FileFollower | undefined;

  private constructor(
    diffs: DiffPrinter,
    flags: LogFlags,
    history: History,
    paths: Pathspec,
    scope: ChangeScope,
  ) {
    this.#diffs = diffs;
    this.#flags = flags;
    this.#history = history;
    this.#paths = paths;
    this.#scope = scope;
  }

  static async create(
    context: Context,
    flags: LogFlags,
    history: History,
    paths: Pathspec,
    scope: ChangeScope,
  ): Promise<CommitChanges> {
    const root = flags.root ?? (await context.config()).getBoolean("log.showRoot") ?? true;
    const diffs = await DiffPrinter.create(context, flags, { patchByDefault: scope.showing });
    const changes = new CommitChanges(diffs, { ...flags, root }, history, paths, scope);
    if (scope.follows)
      changes.#follower = await FileFollower.open(history, paths, diffs.patches.selector.renames);
    return changes;
  }

  /** Whether a commit with no changes is left out. */
  get filters(): boolean {
    return Boolean(this.#flags.diffFilter || this.#scope.follows || this.#scope.sought);
  }

  /** Takes a commit that plainly has nothing to show. Any other has to be given to `find`. */
  passOver(commit: CommitNode): boolean {
    return !this.#scope.showing && (this.#follower?.passOver(commit, this.#flags.firstParent) ?? false);
  }

  /** The changes against each parent that counts. None for a merge or a root whose changes are not shown. */
  async find(id: ObjectId): Promise<Change[][]> {
    const { objects } = this.#history;
    const { selector } = this.#diffs.patches;
    const { sought, showing } = this.#scope;
    const commit = this.#history.peek(id) ?? (await this.#history.get(id));
    const parents = this.#flags.firstParent ? commit.parents.slice(0, 1) : commit.parents;
    const followed = await this.#follower?.changesOf(commit, parents);
    if (!(parents.length === 0 ? this.#flags.root : parents.length === 1 || showing)) return [];

    const found: Change[][] = [];
    for (const [index, parent] of (parents.length > 0 ? parents : [undefined]).entries()) {
      const from = parent && (this.#history.peek(parent) ?? (await this.#history.get(parent))).tree;
      const options = { paths: this.#paths, renames: false, signal: selector.renames.signal };
      const select = (changes: Change[]): Promise<Change[]> =>
        selector.select(objects, changes, listFiles(objects, from, options));
      found.push(
        await (sought
          ? changesToObjects(objects, from, commit.tree, sought, {
              ...options,
              among: followed?.[index],
              select,
            })
          : select(followed?.[index] ?? (await diffTrees(objects, from, commit.tree, options)))),
      );
    }
    return found;
  }

  async print([first = [], ...others]: Change[][], printer: LogPrinter): Promise<void> {
    const diffs = this.#diffs;
    if (!diffs.showsList && !diffs.showsPatch) return;
    if (others.length > 0) return this.#printMerge(first, others, printer);
    if (first.length > 0) printer.printGap(diffs.showsPatch && this.#flags.stat !== undefined, false);
    for await (const text of diffs.format({ blobs: this.#history.objects }, first, printer.indent))
      printer.printChanges(text);
  }

  /** The counts are against the first parent. The patch has only the files that differ from every parent. */
  async #printMerge(first: Change[], others: Change[][], printer: LogPrinter): Promise<void> {
    const diffs = this.#diffs;
    const source = { blobs: this.#history.objects };
    const byPath = others.map((changes) => new Map(changes.map((change) => [change.path, change])));
    const combined = first
      .filter(({ path }) => byPath.every((changes) => changes.has(path)))
      .map(({ path, before, after }) => ({
        path,
        after,
        parents: [before, ...byPath.map((changes) => changes.get(path)!.before)],
      }));
    const list = diffs.showsList
      ? (await diffs.formatCounts(source, first)) + (await diffs.formatNames(source, combined))
      : "";
    printer.printGap(false, true);
    printer.printChanges(list && diffs.showsPatch && combined.length > 0 ? `${list}\n` : list);
    for (const change of diffs.showsPatch ? combined : [])
      printer.printChanges(await diffs.patches.formatCombined(source, change));
  }
}
