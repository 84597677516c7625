import type { Config } from "@packwire/config";
import {
  type Change,
  type CombinedChange,
  countLines,
  diffTrees,
  formatCombinedPatch,
  formatPatch,
  type PatchOptions,
  type RenameOptions,
} from "@packwire/diff";
import { classifyChange } from "@packwire/diff/internal";
import type { FileVersion } from "@packwire/graph";
import { FileMode, quotePath } from "@packwire/object";
import { type ObjectId, zeroId } from "@packwire/oid";
import type { WorkTreeDiff } from "@packwire/worktree";
import { type Converter, openAttributes } from "@packwire/worktree/internal";
import { oneOf, wholeNumber } from "../arguments.ts";
import type { Context } from "../context.ts";
import { idFormatter } from "../naming.ts";
import { isTerminal, print } from "../output.ts";
import { type DiffFlags, patchSettings, renameSettings } from "./flags.ts";
import { formatStat, formatTotals, renameLabel, type StatLine } from "./stat.ts";

const octal = (version: FileVersion | undefined): string => (version?.mode ?? 0).toString(8).padStart(6, "0");

/** What is known of the files that a diff is of. */
type Source = Pick<WorkTreeDiff, "blobs"> & Partial<Pick<WorkTreeDiff, "isUnstored">>;

/** Turns changes into the text that the flags ask for. */
export class DiffPrinter {
  readonly renames: RenameOptions | false;
  readonly showsPatch: boolean;
  /** Whether anything but the patch is shown. */
  readonly showsList: boolean;
  readonly #flags: DiffFlags;
  readonly #settings: PatchOptions;
  readonly #attributes: Converter;
  readonly #showId: (id: ObjectId) => string | Promise<string>;
  readonly #showPath: (path: string) => string;
  readonly #columns: number;

  private constructor(
    flags: DiffFlags,
    config: Config,
    attributes: Converter,
    showId: (id: ObjectId) => string | Promise<string>,
    columns: number,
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
    this.renames = renameSettings(flags, config);
    this.#settings = { ...patchSettings(flags, config), abbreviate: flags.fullIndex ? undefined : showId };
    this.#attributes = attributes;
    this.#showId = showId;
    this.#showPath = (path) => (flags.z ? path : quotePath(path, this.#settings));
    this.#columns = columns;
  }

  static async create(context: Context, flags: DiffFlags, patchByDefault = false): Promise<DiffPrinter> {
    const columns = flags.stat
      ? wholeNumber(flags.stat, "--stat")
      : Number(context.env.COLUMNS) || (isTerminal(1) && process.stdout.columns) || 80;
    const showId = await idFormatter(context, flags.abbrev === false ? undefined : (flags.abbrev ?? ""));
    return new DiffPrinter(
      flags,
      await context.config(),
      await openAttributes(await context.store(), context),
      showId,
      columns,
      patchByDefault,
    );
  }

  /** Those that `--diff-filter` lets through. */
  select(changes: readonly Change[]): Change[] {
    const letters = this.#flags.diffFilter ?? "";
    return changes.filter(
      ({ status }) =>
        !letters.includes(status.toLowerCase()) && (letters.includes(status) || !/[A-Z]/.test(letters)),
    );
  }

  /** `indent` is how much of each line's width is already taken. */
  async *format(source: Source, changes: readonly Change[], indent = 0): AsyncIterable<string> {
    if (changes.length === 0) return;
    await source.blobs.prefetch?.(
      changes
        .flatMap(({ before, after }) => [before, after])
        .flatMap((version) => (version && version.mode !== FileMode.gitlink ? version.id : [])),
    );
    const list = this.showsList ? await this.formatList(source, changes, indent) : "";
    yield list && this.showsPatch ? list + (this.#flags.z ? "\0" : "\n") : list;
    for (const change of this.showsPatch ? changes : [])
      yield await formatPatch(source.blobs, change, await this.#settingsFor(change.path));
  }

  async formatCombined({ blobs }: Source, change: CombinedChange, unmerged = false): Promise<string> {
    return formatCombinedPatch(blobs, change, { ...(await this.#settingsFor(change.path)), unmerged });
  }

  /** The lines of `--name-only`, `--name-status` and `--raw` for a merge. */
  async formatCombinedList({ blobs }: Source, { path, parents, after }: CombinedChange): Promise<string> {
    const { nameOnly, nameStatus, raw, z } = this.#flags;
    const letters = parents.map((before) => classifyChange({ path, before, after }).status).join("");
    const versions = [...parents, after];
    const ids = await Promise.all(versions.map((version) => this.#showId(version?.id ?? zeroId(blobs.hash))));
    const start = raw
      ? `${":".repeat(parents.length)}${versions.map(octal).join(" ")} ${ids.join(" ")} `
      : "";
    return nameOnly || nameStatus || raw
      ? `${nameOnly ? "" : start + letters + (z ? "\0" : "\t")}${this.#showPath(path)}${z ? "\0" : "\n"}`
      : "";
  }

  /** All but the patch. With `countsOnly`, not the lines that name each path either. */
  async formatList(
    { blobs, isUnstored }: Source,
    changes: readonly Change[],
    indent = 0,
    countsOnly = false,
  ): Promise<string> {
    const flags = this.#flags;
    const [tab, end] = flags.z ? ["\0", "\0"] : ["\t", "\n"];
    const quoted = (path: string): string => quotePath(path, this.#settings);
    const label = ({ from, path }: Change): string =>
      from === undefined ? quoted(path) : renameLabel(from, path, quoted);
    let text = "";
    for (const { path, from, status, similarity, before, after } of !countsOnly &&
    (flags.raw || flags.nameStatus || flags.nameOnly)
      ? changes
      : []) {
      const zero = zeroId(blobs.hash);
      if (flags.raw)
        text += `:${octal(before)} ${octal(after)} ${await this.#showId(before?.id ?? zero)} ${await this.#showId(!after || isUnstored?.(after.id) ? zero : after.id)} `;
      if (!flags.nameOnly)
        text +=
          status +
          (from === undefined ? "" : String(similarity).padStart(3, "0") + tab + this.#showPath(from)) +
          tab;
      text += this.#showPath(path) + end;
    }

    const lines: StatLine[] = [];
    for (const change of flags.numstat || flags.shortstat || flags.stat !== undefined ? changes : []) {
      const { before, after, status } = change;
      const unmerged = status === "U";
      const counts = unmerged
        ? { binary: false, added: 0, deleted: 0 }
        : await countLines(blobs, change, await this.#settingsFor(change.path));
      if (
        status === "M" &&
        before?.mode === after?.mode &&
        !counts.binary &&
        counts.added + counts.deleted === 0
      )
        continue;
      lines.push({ ...counts, name: label(change), unmerged });
      const name = !flags.z
        ? label(change)
        : change.from === undefined
          ? change.path
          : `\0${change.from}\0${change.path}`;
      if (flags.numstat)
        text += `${counts.binary ? "-\t-" : `${counts.added}\t${counts.deleted}`}\t${name}${end}`;
    }
    if (flags.stat !== undefined && lines.length > 0)
      text += formatStat(lines, this.#columns - (flags.stat ? 0 : indent));
    if (flags.shortstat && lines.length > 0) text += formatTotals(lines);

    for (const change of flags.summary ? changes : []) {
      const { before, after, status } = change;
      if (status === "A" || status === "D")
        text += ` ${after ? "create" : "delete"} mode ${octal(after ?? before)} ${label(change)}\n`;
      if (status === "R") text += ` rename ${label(change)} (${change.similarity}%)\n`;
      if (before && after && before.mode !== after.mode)
        text += ` mode change ${octal(before)} => ${octal(after)}${status === "R" ? "" : ` ${label(change)}`}\n`;
    }
    return text;
  }

  async #settingsFor(path: string): Promise<PatchOptions> {
    const diffs = this.#flags.text || (await this.#attributes.attributesOf(path)).get("diff");
    return { ...this.#settings, text: typeof diffs === "boolean" ? diffs : undefined };
  }
}

/** What `commit` and `merge` print of what they have done. */
export async function printSummary(
  context: Context,
  from: ObjectId | undefined,
  to: ObjectId,
  flags: DiffFlags,
): Promise<void> {
  const objects = await context.objects();
  const printer = await DiffPrinter.create(context, { ...flags, summary: true });
  print(
    await printer.formatList(
      { blobs: objects },
      await diffTrees(objects, from, to, { signal: context.signal }),
    ),
  );
}
