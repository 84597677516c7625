import { quote } from "@packwire/bytes/internal";
import type { Change } from "@packwire/diff";
import { History, type Pathspec, type RevisionRange } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, requireObject } from "@packwire/store";
import type { Context } from "../context.ts";
import type { DiffPrinter } from "../diff/printer.ts";
import { fatal } from "../exit.ts";
import { revisionsOf } from "../naming.ts";
import { shortRef } from "../ref-report.ts";
import { splitOperands } from "../revision-words.ts";
import { pathspecOf } from "../working.ts";
import type { LogEntry } from "./placeholders.ts";
import { decodeForDisplay } from "./pretty.ts";
import { type LogFlags, LogPrinter } from "./printer.ts";
import type { Selected } from "./selection.ts";

/** One run of `log`, `show` or `reflog`: reads each commit, and prints it with its changes. */
export class LogSession {
  readonly printer: LogPrinter;
  readonly history: History;
  readonly #objects: ObjectReader;
  readonly #flags: LogFlags;
  readonly #paths: Pathspec;
  readonly #signal: AbortSignal;
  readonly #diffs: DiffPrinter | undefined;
  readonly #combines: boolean;
  /** What the walk has read, kept until it is shown. */
  readonly #recent = new Map<ObjectId, Uint8Array>();

  private constructor(
    printer: LogPrinter,
    diffs: DiffPrinter | undefined,
    objects: ObjectReader,
    shallow: readonly ObjectId[],
    flags: LogFlags,
    paths: Pathspec,
    signal: AbortSignal,
    combines: boolean,
  ) {
    this.printer = printer;
    this.history = new History(objects, shallow, {
      onRead: (id, content) => this.#recent.size < 4096 && this.#recent.set(id, content),
    });
    this.#objects = objects;
    this.#flags = flags;
    this.#paths = paths;
    this.#signal = signal;
    this.#diffs = diffs;
    this.#combines = combines;
  }

  /** With `showing`, changes are shown unasked, and those of merges too. */
  static async create(
    context: Context,
    flags: LogFlags,
    paths: Pathspec,
    showing = false,
  ): Promise<LogSession> {
    const {
      patch,
      u,
      unified,
      raw,
      stat,
      numstat,
      shortstat,
      summary,
      nameOnly,
      nameStatus,
      binary,
      diffFilter,
    } = flags;
    const wantsChanges =
      showing ||
      [
        patch,
        u,
        unified,
        raw,
        stat,
        numstat,
        shortstat,
        summary,
        nameOnly,
        nameStatus,
        binary,
        diffFilter,
      ].some((flag) => flag !== undefined);
    const diffs = wantsChanges
      ? await (await import("../diff/printer.ts")).DiffPrinter.create(context, flags, showing)
      : undefined;
    const { objects } = await revisionsOf(context);
    return new LogSession(
      await LogPrinter.create(context, flags),
      diffs,
      objects,
      await (await context.store()).readShallow(),
      flags,
      paths,
      context.signal,
      showing,
    );
  }

  async show({ id, tree, parents, drawn }: Selected, reflog?: LogEntry["reflog"]): Promise<void> {
    const objects = this.#objects;
    const diffs = this.#diffs;
    const content = this.#recent.get(id) ?? (await requireObject(objects, id)).content;
    this.#recent.delete(id);
    const entry = { id, commit: decodeForDisplay(content, objects.hash), parents, reflog };
    if (!diffs) return this.printer.print(entry, drawn);

    const { diffTrees } = await import("@packwire/diff");
    const real = (await this.history.get(id)).parents.slice(0, this.#flags.firstParent ? 1 : undefined);
    const against = async (parent: ObjectId | undefined): Promise<Change[]> =>
      diffs.select(
        await diffTrees(objects, parent, tree, {
          paths: this.#paths,
          renames: diffs.renames,
          signal: this.#signal,
        }),
      );
    const changes = real.length < 2 || this.#combines ? await against(real[0]) : [];
    if (changes.length === 0 && this.#flags.diffFilter) return;
    await this.printer.print(entry, drawn);
    if (!diffs.showsList && !diffs.showsPatch) return;
    const source = { blobs: objects };
    if (real.length < 2) {
      if (changes.length > 0)
        this.printer.printGap(diffs.showsPatch && this.#flags.stat !== undefined, false);
      for await (const text of diffs.format(source, changes, this.printer.indent))
        this.printer.printChanges(text);
    } else if (this.#combines)
      await this.#showMerge(diffs, [changes, ...(await Promise.all(real.slice(1).map(against)))]);
  }

  /** The counts are against the first parent. The patch has only the files that differ from every parent. */
  async #showMerge(diffs: DiffPrinter, [first = [], ...others]: Change[][]): Promise<void> {
    const source = { blobs: this.#objects };
    const byPath = others.map((changes) => new Map(changes.map((change) => [change.path, change])));
    const combined = first
      .filter(({ path }) => byPath.every((changes) => changes.has(path)))
      .map(({ path, before, after }) => ({
        path,
        after,
        parents: [before, ...byPath.map((changes) => changes.get(path)!.before)],
      }));
    let list = diffs.showsList ? await diffs.formatList(source, first, 0, true) : "";
    for (const change of diffs.showsList ? combined : [])
      list += await diffs.formatCombinedList(source, change);
    this.printer.printGap(false, true);
    this.printer.printChanges(list && diffs.showsPatch && combined.length > 0 ? `${list}\n` : list);
    for (const change of diffs.showsPatch ? combined : [])
      this.printer.printChanges(await diffs.formatCombined(source, change));
  }
}

/** The range that the operands name, by default `HEAD`, and the paths after it. */
export async function readRangeAndPaths(
  context: Context,
  operands: readonly string[],
  dashed: string[] | undefined,
): Promise<[RevisionRange, Pathspec]> {
  const [revisions, words] = await splitOperands(context, operands, dashed);
  const head = await (await context.store()).refs.resolve("HEAD");
  if (revisions.length === 0 && !head.id)
    throw fatal(`the current branch ${quote(shortRef(head.name))} does not have any commits yet`);
  return [
    await (await revisionsOf(context)).range(revisions.length > 0 ? revisions : ["HEAD"]),
    await pathspecOf(context, words),
  ];
}
