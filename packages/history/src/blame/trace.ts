import { checkpoint, finishInTurns, isCheckpointDue, quote } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { diffLines, type LineDiffOptions, type LineEdit } from "@packwire/text-diff";
import type { CommitNode, History } from "@packwire/walk";
import { CommitQueue } from "@packwire/walk/internal";
import { commitCounter } from "../search.ts";
import { type CopySource, findCopies } from "./copies.ts";
import type { FileLines } from "./file-lines.ts";
import { guessSources } from "./likeness.ts";
import type { Origin, Origins } from "./origins.ts";
import { bySource, divideByGuess, divideSpans, mergeSpans, type Span } from "./spans.ts";

export interface TraceOptions extends LineDiffOptions {
  /** Follows only the first parent of a merge. */
  readonly firstParent?: boolean;
  /** As `-M`: follows lines that moved within the file, if they have this many letters and digits. `true` is 20. */
  readonly moves?: boolean | number;
  /**
   * As `-C` once, twice or three times: also follows lines from the files that the same commit changed, from any file
   * in the commit that made this one, or from any file in any commit. It implies `moves`.
   */
  readonly copies?: "changed" | "created" | "all";
  /** How many letters and digits a copy needs. Default: 40. */
  readonly copyThreshold?: number;
  /** How many commits may be looked at. Default: 10 million. */
  readonly maxCommits?: number;
  readonly signal?: AbortSignal;
}

export interface TraceSource {
  readonly history: History;
  readonly origins: Origins;
  /** Of the blamed file. */
  readonly lines: FileLines;
  readonly ignored: ReadonlySet<ObjectId>;
  /** Whether the search ends at a commit, which then gets all the lines that came so far. */
  isBoundary(commit: CommitNode): boolean;
}

/** A version of the file, and the lines that may have been written in it, in order of source. */
export interface Suspect {
  readonly origin: Origin;
  spans: Span[];
  /** The first of the parents' versions. */
  previous?: Origin;
}

/** Each commit, from the newest down, hands the lines that it did not write to its parents. It is to blame for the rest. */
export class Trace {
  readonly #source: TraceSource;
  readonly #options: TraceOptions;
  readonly #queue = new CommitQueue();
  /** By commit, for those in the queue. */
  readonly #suspects = new Map<ObjectId, Suspect[]>();

  constructor(source: TraceSource, options: TraceOptions) {
    this.#source = source;
    this.#options = options;
  }

  async *run(start: Origin, spans: Span[]): AsyncIterable<Suspect> {
    const { signal, maxCommits } = this.#options;
    const countCommit = commitCounter(`the blame of ${quote(start.path)}`, maxCommits);
    this.#hand(start, spans);
    for (let commit = this.#queue.pop(); commit; commit = this.#queue.pop()) {
      countCommit();
      const suspects = this.#suspects.get(commit.id)!;
      this.#suspects.delete(commit.id);
      for (const suspect of suspects) {
        if (!this.#source.isBoundary(commit)) await this.#examine(suspect);
        if (suspect.spans.length > 0) yield suspect;
      }
      if (isCheckpointDue(signal)) await checkpoint(signal);
    }
  }

  #waiting(commit: CommitNode, path: string): Suspect | undefined {
    return this.#suspects.get(commit.id)?.find(({ origin }) => origin.path === path);
  }

  #hand(origin: Origin, spans: Span[]): void {
    if (spans.length === 0) return;
    const { commit, path } = origin;
    const known = this.#waiting(commit, path);
    if (known) known.spans = mergeSpans(known.spans, spans);
    else if (!this.#suspects.get(commit.id)?.unshift({ origin, spans })) {
      this.#suspects.set(commit.id, [{ origin, spans }]);
      this.#queue.push(commit);
    }
  }

  async #examine(suspect: Suspect): Promise<void> {
    const { history, origins } = this.#source;
    const { origin } = suspect;
    const parents: CommitNode[] = [];
    for (const id of origin.commit.parents) {
      parents.push(history.peek(id) ?? (await history.get(id)));
      if (this.#options.firstParent) break;
    }
    // Renames cost more to find, and are not looked for if some parent has the very same file under its name.
    const earlier: (Origin | undefined)[] = [];
    for (let turn = 0; turn < 2 * parents.length; turn++) {
      const index = turn % parents.length;
      const parent = parents[index]!;
      if (earlier[index]) continue;
      const found =
        turn === index
          ? (this.#waiting(parent, origin.path)?.origin ?? (await origins.at(parent, origin.path, origin)))
          : await origins.renamedIn(origin, parent);
      if (found?.version.id === origin.version.id) {
        found.content ??= origin.content;
        this.#hand(found, suspect.spans);
        suspect.spans = [];
        return;
      }
      earlier[index] = found;
    }
    // Of parents with equal files, the first stands for all.
    const distinct = earlier.map((found) =>
      earlier.find((other) => other?.version.id === found?.version.id) === found ? found : undefined,
    );
    await this.#handUnchanged(
      suspect,
      distinct.filter((found) => found !== undefined),
    );
    if ((this.#options.moves ?? false) !== false || this.#options.copies)
      await this.#handCopied(suspect, parents, distinct);
  }

  #compare(before: Uint8Array, after: Uint8Array): LineEdit[] {
    const { algorithm, indentHeuristic, ignoreSpace } = this.#options;
    return diffLines(before, after, { algorithm, indentHeuristic, ignoreSpace, cutTail: true });
  }

  async #handUnchanged(suspect: Suspect, earlier: readonly Origin[]): Promise<void> {
    const { origins, ignored } = this.#source;
    const compared: [Origin, LineEdit[]][] = [];
    suspect.previous = earlier[0];
    for (const parent of earlier) {
      if (suspect.spans.length === 0) return;
      const edits = this.#compare(await origins.read(parent), await origins.read(suspect.origin));
      const { inherited, changed } = divideSpans(suspect.spans, edits);
      this.#hand(parent, inherited);
      suspect.spans = changed;
      compared.push([parent, edits]);
    }
    for (const [parent, edits] of ignored.has(suspect.origin.commit.id) ? compared : []) {
      if (suspect.spans.length === 0) return;
      const wanted = new Set<number>();
      for (const { source, count } of suspect.spans)
        for (let line = source; line < source + count; line++) wanted.add(line);
      const work = guessSources(
        await origins.read(parent),
        await origins.read(suspect.origin),
        edits,
        wanted,
      );
      const guesses = await finishInTurns(work, this.#options.signal);
      const { inherited, changed } = divideByGuess(suspect.spans, guesses);
      this.#hand(parent, inherited.sort(bySource));
      suspect.spans = changed;
    }
  }

  async #handCopied(
    suspect: Suspect,
    parents: readonly CommitNode[],
    earlier: readonly (Origin | undefined)[],
  ): Promise<void> {
    const { moves, copies, copyThreshold = 40, signal } = this.#options;
    const { lines, origins } = this.#source;
    const source: CopySource = {
      lines,
      signal,
      read: (origin) => origins.read(origin),
      compare: (before, after) => this.#compare(before, after),
    };
    const seekIn = async (files: Origin[], leastWeight: number): Promise<void> => {
      const hand = (origin: Origin, span: Span): void => this.#hand(origin, [span]);
      suspect.spans = await findCopies(source, suspect.spans, files, leastWeight, hand);
    };
    for (const found of earlier) if (found) await seekIn([found], typeof moves === "number" ? moves : 20);
    for (const [index, commit] of copies ? parents.entries() : []) {
      if (suspect.spans.length === 0) return;
      const own = earlier[index]?.path;
      const all = copies === "all" || (copies === "created" && own !== suspect.origin.path);
      const files: Origin[] = [];
      for await (const { path, before } of origins.changesSince(commit, suspect.origin, all))
        if (before && before.mode !== FileMode.gitlink && path !== own)
          files.push({ commit, path, version: before, trees: [] });
      await seekIn(files, copyThreshold);
    }
  }
}
