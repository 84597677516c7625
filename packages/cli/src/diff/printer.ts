import { type Change, type CombinedChange, diffTrees } from "@packwire/diff";
import {
  formatName,
  formatNumstat,
  formatStat,
  formatStatus,
  formatSummary,
  formatTotals,
  type ListStyle,
  labelOf,
  type StatLine,
  type StatWidths,
} from "@packwire/history/internal";
import { FileMode } from "@packwire/object";
import { type ObjectId, zeroId } from "@packwire/oid";
import type { FileVersion } from "@packwire/walk";
import type { Context } from "../context.ts";
import { oneOf, wholeNumber } from "../flags/arguments.ts";
import { idFormatter } from "../repository/revisions.ts";
import { isTerminal, print } from "../terminal/output.ts";
import type { DiffFlags, DiffScope } from "./flags.ts";
import { Patches, type Source } from "./patches.ts";

type IdFormatter = (id: ObjectId) => string | Promise<string>;

/** A directory is a change only to `--find-object`. It is named, but has no lines. */
const hasLines = ({ before, after }: Change): boolean => (before ?? after)?.mode !== FileMode.tree;

/** Turns changes into the text that the flags ask for. */
export class DiffPrinter {
  readonly patches: Patches;
  readonly showsPatch: boolean;
  /** Whether anything but the patch is shown. */
  readonly showsList: boolean;
  readonly #flags: DiffFlags;
  readonly #style: ListStyle;
  readonly #showId: IdFormatter;
  readonly #widths: StatWidths;

  private constructor(
    flags: DiffFlags,
    patches: Patches,
    showId: IdFormatter,
    widths: StatWidths,
    patchByDefault: boolean,
  ) {
    const names = oneOf(flags, "nameOnly", "nameStatus");
    this.#flags = names
      ? { ...flags, raw: false, stat: undefined, numstat: false, shortstat: false, summary: false }
      : flags;
    const lists = Boolean(
      names || flags.raw || flags.stat !== undefined || flags.numstat || flags.shortstat || flags.summary,
    );
    this.showsList = lists && flags.patch !== false;
    this.showsPatch =
      !names &&
      (flags.patch ??
        Boolean(flags.u || flags.unified !== undefined || flags.binary || (patchByDefault && !lists)));
    this.patches = patches;
    this.#style = { z: flags.z, ascii: patches.options.ascii };
    this.#showId = showId;
    this.#widths = widths;
  }

  static async create(context: Context, flags: DiffFlags, scope: DiffScope = {}): Promise<DiffPrinter> {
    const config = await context.config();
    const widths = scope.widths ?? {
      line: flags.stat
        ? wholeNumber(flags.stat, "--stat")
        : Number(context.env.COLUMNS) || (isTerminal(1) && process.stdout.columns) || 80,
      name: config.getInteger("diff.statNameWidth"),
      bar: config.getInteger("diff.statGraphWidth"),
    };
    const showId = await idFormatter(context, flags.abbrev === false ? undefined : (flags.abbrev ?? ""));
    const patches = await Patches.create(context, flags, scope.compared);
    return new DiffPrinter(flags, patches, showId, widths, scope.patchByDefault ?? false);
  }

  /** `indent` is how much of each line's width is already taken. */
  async *format(source: Source, changes: readonly Change[], indent = 0): AsyncIterable<string> {
    if (changes.length === 0) return;
    await source.blobs.prefetch?.(
      changes
        .flatMap(({ before, after }) => [before, after])
        .flatMap((version) => (version && version.mode !== FileMode.gitlink ? version.id : [])),
    );
    let list = "";
    if (this.showsList)
      list = (await this.formatNames(source, changes)) + (await this.formatCounts(source, changes, indent));
    const { stat, numstat, shortstat } = this.#flags;
    const isListed = list || (!changes.some(hasLines) && (stat !== undefined || numstat || shortstat));
    yield isListed && this.showsPatch ? list + (this.#flags.z ? "\0" : "\n") : list;
    if (this.showsPatch) yield* this.patches.format(source, changes.filter(hasLines));
  }

  /** The lines of `--name-only`, `--name-status` and `--raw`. */
  async formatNames(
    { blobs, isUnstored }: Source,
    changes: readonly (Change | CombinedChange)[],
  ): Promise<string> {
    const { nameOnly, nameStatus, raw } = this.#flags;
    const idOf = (version: FileVersion | undefined): string | Promise<string> =>
      this.#showId(version?.id ?? zeroId(blobs.hash));
    let text = "";
    for (const given of nameOnly || nameStatus || raw ? changes : []) {
      const change = "parents" in given ? given : this.patches.selector.shown(given);
      const after = change.after && isUnstored?.(change.after.id) ? undefined : change.after;
      const versions = [...("parents" in change ? change.parents : [change.before]), after];
      text += nameOnly
        ? formatName(change.path, this.#style)
        : formatStatus(change, raw ? await Promise.all(versions.map(idOf)) : undefined, this.#style);
    }
    return text;
  }

  /** The lines of `--numstat`, `--stat`, `--shortstat` and `--summary`. */
  async formatCounts(source: Source, changes: readonly Change[], indent = 0): Promise<string> {
    const { numstat, shortstat, stat, summary } = this.#flags;
    let text = "";
    const lines: StatLine[] = [];
    for (const change of numstat || shortstat || stat !== undefined ? changes.filter(hasLines) : []) {
      const { before, after, status } = change;
      const counts = await this.patches.count(source, change);
      if (
        status === "M" &&
        before?.mode === after?.mode &&
        !counts.binary &&
        counts.added + counts.deleted === 0
      )
        continue;
      const shown = this.patches.selector.shown(change);
      lines.push({ ...counts, name: labelOf(shown, this.#style), unmerged: status === "U" });
      if (numstat) text += formatNumstat(shown, lines.at(-1)!, this.#style);
    }
    if (stat !== undefined && lines.length > 0)
      text += formatStat(lines, { ...this.#widths, line: this.#widths.line - (stat ? 0 : indent) });
    if (shortstat && lines.length > 0) text += formatTotals(lines);
    for (const change of summary ? changes : []) text += formatSummary(change, this.#style);
    return text;
  }
}

/** What `commit` and `merge` print of what they have done. */
export async function printSummary(
  context: Context,
  from: ObjectId | undefined,
  to: ObjectId,
  flags: DiffFlags,
): Promise<void> {
  const blobs = await context.objects();
  const printer = await DiffPrinter.create(context, {
    ...flags,
    summary: true,
    findRenames: "",
    relative: false,
    ignoreSubmodules: "none",
  });
  const found = await diffTrees(blobs, from, to, { renames: false, signal: context.signal });
  print(await printer.formatCounts({ blobs }, await printer.patches.selector.select(blobs, found)));
}
