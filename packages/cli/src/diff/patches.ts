import type { Config } from "@packwire/config";
import {
  type Change,
  type CombinedChange,
  countLines,
  diffTrees,
  formatCombinedPatch,
  formatPatch,
  type LineCounts,
  type PatchOptions,
} from "@packwire/diff";
import {
  type DiffDriver,
  diffDriver,
  driverOptions,
  externalDiff,
  formatOrigin,
  summarizeSubmodule,
} from "@packwire/diff/internal";
import type { Converter } from "@packwire/graph/internal";
import { octalMode, splitMessage } from "@packwire/history/internal";
import { displayCommit } from "@packwire/object/internal";
import { requireObject } from "@packwire/store";
import type { FileVersion } from "@packwire/walk";
import type { WorkTreeDiff } from "@packwire/worktree";
import { openAttributes } from "@packwire/worktree/internal";
import type { Context } from "../context.ts";
import { idFormatter, revisionsOf } from "../repository/revisions.ts";
import { flush } from "../terminal/output.ts";
import { openWorking } from "../work-tree/workspace.ts";
import { chosenAlgorithm, type DiffFlags, type DiffScope, patchOptions } from "./flags.ts";
import type { ProgramSetting, Side } from "./programs.ts";
import { ChangeSelector } from "./selector.ts";
import { isOfSubmodule } from "./submodules.ts";

/** What is known of the files that a diff is of. */
export type Source = Pick<WorkTreeDiff, "blobs"> & Partial<Pick<WorkTreeDiff, "isUnstored">>;

/** Makes each file's patch, as the flags, the settings and the file's driver would have it. */
export class Patches {
  readonly options: PatchOptions;
  readonly selector: ChangeSelector;
  /** Whether any patch so far has shown a difference. */
  foundDifference = false;
  readonly #context: Context;
  readonly #flags: DiffFlags;
  readonly #config: Config;
  readonly #converter: Converter;
  readonly #drivers = new Map<string | boolean | undefined, DiffDriver>();

  private constructor(
    context: Context,
    flags: DiffFlags,
    config: Config,
    options: PatchOptions,
    selector: ChangeSelector,
    converter: Converter,
  ) {
    this.options = options;
    this.selector = selector;
    this.#context = context;
    this.#flags = flags;
    this.#config = config;
    this.#converter = converter;
  }

  static async create(
    context: Context,
    flags: DiffFlags,
    compared?: DiffScope["compared"],
  ): Promise<Patches> {
    const config = await context.config();
    const abbreviate = await idFormatter(
      context,
      flags.fullIndex || flags.abbrev === false ? undefined : (flags.abbrev ?? ""),
    );
    return new Patches(
      context,
      flags,
      config,
      { ...patchOptions(flags, config, context.env, compared), abbreviate },
      await ChangeSelector.create(context, flags),
      await openAttributes(await context.store(), context),
    );
  }

  /** Whether files with different content may yet have no patch. */
  get mayOverlook(): boolean {
    const trusts = this.#config.entries.some(({ key }) => /^diff\.(?:.*\.)?trustexitcode$/s.test(key));
    return Boolean(this.options.ignoreSpace || trusts || this.#context.env.GIT_EXTERNAL_DIFF_TRUST_EXIT_CODE);
  }

  /** Each change's patch. An external diff prints for itself, unless it is to be `quiet`. */
  async *format(source: Source, changes: readonly Change[], quiet = false): AsyncIterable<string> {
    const usual = this.#flags.extDiff && externalDiff(this.#config, this.#context.env);
    let calls = 0;
    for (const change of changes) {
      const external =
        this.#flags.extDiff && ((await this.#driverOf(change.from ?? change.path)).external ?? usual);
      if (external) {
        const { runExternalDiff } = await import("./programs.ts");
        const call = {
          ...(await this.#describe(source, change)),
          place: [++calls, changes.length] as const,
          quiet,
        };
        flush();
        if (await runExternalDiff(await this.#programSetting(source), external, call))
          this.foundDifference = true;
      } else {
        const text = await this.#formatOurselves(source, change);
        this.foundDifference ||= text !== "";
        yield text;
      }
    }
  }

  async formatCombined(source: Source, change: CombinedChange, unmerged = false): Promise<string> {
    this.foundDifference = true;
    return formatCombinedPatch(source.blobs, change, {
      ...(await this.#optionsFor(source, change)),
      unmerged,
    });
  }

  async count(source: Source, change: Change): Promise<LineCounts> {
    if (change.status === "U") return { binary: false, added: 0, deleted: 0 };
    return countLines(source.blobs, change, await this.#optionsFor(source, change));
  }

  async #formatOurselves(source: Source, change: Change): Promise<string> {
    const { path, before, after } = change;
    const style = this.#flags.submodule ?? this.#config.get("diff.submodule");
    if (change.status === "T") {
      const removal = await this.#formatOurselves(source, { path, before, status: "D" });
      return removal + (await this.#formatOurselves(source, { path, after, status: "A" }));
    }
    if (isOfSubmodule(change) && (style === "" || style === "log" || style === "diff"))
      return this.#formatSubmodule(change, style === "diff");
    return formatPatch(source.blobs, this.selector.shown(change), await this.#optionsFor(source, change));
  }

  /** The commits that a submodule gained and lost, or with `inline` the changes to its files. */
  async #formatSubmodule(change: Change, inline: boolean): Promise<string> {
    const { path, before, after } = change;
    if (before?.id === after?.id) return "";
    const inner = await this.selector.submodules.open(path);
    try {
      const history = inner && (await (await revisionsOf(inner)).history());
      const { header, isKnown, commits } = await summarizeSubmodule(history, change, {
        abbreviate: await idFormatter(this.#context, ""),
      });
      if (!inner || !history || !isKnown) return header;
      const { objects } = history;
      let text = header;
      if (!inline) {
        for (const { sign, id } of commits)
          text += `  ${sign} ${splitMessage(displayCommit((await requireObject(objects, id)).content).message).subject}\n`;
        return text;
      }
      const [srcPrefix, dstPrefix] = this.options.prefixes!.map((prefix) => `${prefix}${path}/`);
      const patches = await Patches.create(inner, {
        submodule: "diff",
        relative: false,
        srcPrefix,
        dstPrefix,
      });
      const found = await diffTrees(objects, before?.id, after?.id, { renames: false, signal: inner.signal });
      for (const own of await patches.selector.select(objects, found))
        text += await patches.#formatOurselves({ blobs: objects }, own);
      return text;
    } finally {
      await inner?.close();
    }
  }

  async #driverOf(path: string): Promise<DiffDriver> {
    const attribute = (await this.#converter.attributesOf(path)).get("diff");
    if (!this.#drivers.has(attribute)) this.#drivers.set(attribute, diffDriver(this.#config, attribute));
    return this.#drivers.get(attribute)!;
  }

  async #optionsFor(
    source: Source,
    { path, from = path, after }: Pick<Change, "path" | "from" | "after">,
  ): Promise<PatchOptions> {
    const [old, current] = [await this.#driverOf(from), await this.#driverOf(path)];
    const { algorithm, headingOf, text } = driverOptions(old, current);
    const convert = async (version: FileVersion): Promise<Uint8Array | undefined> => {
      const [{ textconv }, side] =
        version === after ? [current, newSide(source, path, after)] : [old, oldSide(from, version)];
      return textconv
        ? (await import("./programs.ts")).convertToText(await this.#programSetting(source), textconv, side)
        : undefined;
    };
    return {
      ...this.options,
      algorithm: chosenAlgorithm(this.#flags) ?? algorithm ?? this.options.algorithm,
      headingOf,
      text: this.#flags.text || text,
      convert: this.#flags.textconv === false ? undefined : convert,
    };
  }

  async #programSetting({ blobs }: Source): Promise<ProgramSetting> {
    const [{ workTree }, { filters }] = await openWorking(this.#context);
    return { cwd: workTree, env: this.#context.env, blobs, filters, converter: this.#converter };
  }

  /** A change, as an external diff is told of it. */
  async #describe(source: Source, change: Change): Promise<{ name: string; sides: Side[]; rest: string[] }> {
    const { path, from = path, before, after, status } = change;
    const shown = this.selector.shown(change);
    const sides = status === "U" ? [] : [oldSide(from, before), newSide(source, path, after)];
    if (shown.from === undefined || !before || !after) return { name: shown.path, sides, rest: [] };
    const { abbreviate = String } = this.options;
    const mode = before.mode === after.mode ? ` ${octalMode(after)}` : "";
    const index =
      before.id === after.id
        ? ""
        : `index ${await abbreviate(before.id)}..${await abbreviate(after.id)}${mode}\n`;
    return { name: shown.from, sides, rest: [shown.path, formatOrigin(shown, this.options) + index] };
  }
}

const oldSide = (path: string, version: FileVersion | undefined): Side => ({ path, version, isLive: false });

function newSide({ isUnstored }: Source, path: string, version: FileVersion | undefined): Side {
  return { path, version, isLive: Boolean(version && isUnstored?.(version.id)) };
}
