import { quote } from "@packwire/bytes";
import type { RevisionRange } from "@packwire/graph";
import type { LogEntry } from "@packwire/history/internal";
import {
  LogPrinter,
  limitsOf,
  loadLogOptions,
  type Selected,
  selectCommits,
} from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import { requireObject } from "@packwire/store";
import type { History, Pathspec } from "@packwire/walk";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { splitOperands } from "../flags/revision-words.ts";
import { shortRef } from "../remotes/ref-report.ts";
import { pathspecOf } from "../repository/paths.ts";
import { revisionsOf } from "../repository/revisions.ts";
import { print } from "../terminal/output.ts";
import type { ChangeScope, CommitChanges } from "./changes.ts";
import type { LogFlags } from "./flags.ts";
import { selectionOf } from "./selection-flags.ts";
import { logSourceOf } from "./source.ts";

const NEED_CHANGES = [
  "patch",
  "u",
  "unified",
  "raw",
  "stat",
  "numstat",
  "shortstat",
  "summary",
  "nameOnly",
  "nameStatus",
  "binary",
  "diffFilter",
] as const;
const MOST_KEPT = 4096;

/** One run of `log`, `show` or `reflog`: reads each commit, and prints it with its changes. */
export class LogSession {
  readonly printer: LogPrinter;
  readonly history: History;
  readonly #flags: LogFlags;
  readonly #changes: CommitChanges | undefined;
  /** What the walk has read, kept until it is shown. */
  readonly #recent: Map<ObjectId, Uint8Array>;

  private constructor(
    printer: LogPrinter,
    history: History,
    flags: LogFlags,
    changes: CommitChanges | undefined,
    recent: Map<ObjectId, Uint8Array>,
  ) {
    this.printer = printer;
    this.history = history;
    this.#flags = flags;
    this.#changes = changes;
    this.#recent = recent;
  }

  static async create(
    context: Context,
    flags: LogFlags,
    paths: Pathspec,
    scope: ChangeScope = {},
  ): Promise<LogSession> {
    const recent = new Map<ObjectId, Uint8Array>();
    // A search shows few of the commits that it walks, and is better served by a commit graph.
    const searches = scope.follows || scope.sought !== undefined;
    const history = await (await revisionsOf(context)).history(
      searches ? undefined : (id, content) => recent.size < MOST_KEPT && recent.set(id, content),
    );
    const changes =
      scope.showing || searches || NEED_CHANGES.some((flag) => flags[flag] !== undefined)
        ? await (await import("./changes.ts")).CommitChanges.create(context, flags, history, paths, scope)
        : undefined;
    return new LogSession(
      new LogPrinter(flags, await loadLogOptions(await logSourceOf(context, flags), flags), print),
      history,
      flags,
      changes,
      recent,
    );
  }

  /** Shows the commits of a range that the flags choose. One that is left out for its changes does not count towards `-n`. */
  async showRange(range: RevisionRange, paths: Pathspec, signal: AbortSignal): Promise<void> {
    const flags = this.#flags;
    const [start, end] = limitsOf(selectionOf(flags));
    const limited = this.#changes?.filters && !flags.reverse ? { ...flags, maxCount: undefined } : flags;
    let left = end - start;
    for await (const commit of left > 0
      ? selectCommits(this.history, range, selectionOf(limited), {
          paths,
          signal,
          shown: this.printer.options,
        })
      : [])
      if (this.#changes?.passOver(commit)) this.printer.skip(commit);
      else if ((await this.show(commit)) && --left === 0) break;
  }

  /** Resolves to whether it was shown. */
  async show(commit: Selected, reflog?: LogEntry["reflog"]): Promise<boolean> {
    const { id } = commit;
    const kept = this.#recent.get(id);
    this.#recent.delete(id);
    const changes = await this.#changes?.find(id);
    if (this.#changes?.filters && !changes?.[0]?.length) {
      this.printer.skip(commit);
      return false;
    }
    const content = kept ?? (await requireObject(this.history.objects, id)).content;
    await this.printer.print(commit, content, reflog);
    if (changes) await this.#changes!.print(changes, this.printer);
    return true;
  }
}

/** The range that the operands name, by default `HEAD`, and the paths after it. */
export async function readRangeAndPaths(
  context: Context,
  operands: readonly string[],
  dashed: string[] | undefined,
): Promise<[RevisionRange, Pathspec, words: string[]]> {
  const [revisions, words] = await splitOperands(context, operands, dashed);
  const head = await (await context.store()).refs.resolve("HEAD");
  if (revisions.length === 0 && !head.id)
    throw fatal(`the current branch ${quote(shortRef(head.name))} does not have any commits yet`);
  return [
    await (await revisionsOf(context)).range(revisions.length > 0 ? revisions : ["HEAD"]),
    await pathspecOf(context, words),
    words,
  ];
}
