import { decodeText, quote } from "@packwire/bytes";
import { type BlobSource, type Change, detectRenames, type RenameOptions } from "@packwire/diff";
import { compileOrder, detectAllCopies } from "@packwire/diff/internal";
import { ifExists, withSlashes } from "@packwire/fs/internal";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { configuredPath } from "../repository/paths.ts";
import { type DiffFlags, renameOptions } from "./flags.ts";
import { isOfSubmodule, Submodules } from "./submodules.ts";

type OldFiles = Parameters<typeof detectAllCopies>[2];
type Order = ReturnType<typeof compileOrder>;

async function loadOrder(context: Context, given: string | undefined): Promise<Order> {
  const configured = (await context.config()).get("diff.orderFile");
  const path = given ?? (configured && (await configuredPath(context, configured)));
  const content = path ? await ifExists(context.fs.readFile(path)) : undefined;
  if (path && !content && (given || !configured!.startsWith(":(optional)")))
    throw fatal(`cannot read the order file ${quote(path)}`);
  return content ? compileOrder(decodeText(content)) : (items) => [...items];
}

/** Decides which changes are shown, which are renames, and in what order they come. */
export class ChangeSelector {
  readonly renames: RenameOptions & { enabled: boolean };
  /** Under `diff.relative`: the directory that the diff is limited to, and that paths are shown from. */
  readonly directory: string;
  readonly submodules: Submodules;
  readonly #context: Context;
  readonly #flags: DiffFlags;
  #order: Promise<Order> | undefined;

  private constructor(
    context: Context,
    flags: DiffFlags,
    renames: ChangeSelector["renames"],
    directory: string,
  ) {
    this.renames = { ...renames, signal: context.signal };
    this.directory = directory;
    this.submodules = new Submodules(context);
    this.#context = context;
    this.#flags = flags;
  }

  static async create(context: Context, flags: DiffFlags): Promise<ChangeSelector> {
    const config = await context.config();
    const relative = flags.relative ?? config.getBoolean("diff.relative");
    const directory =
      relative === false || relative === undefined
        ? ""
        : relative === true || relative === ""
          ? await context.prefix()
          : withSlashes(relative);
    return new ChangeSelector(context, flags, renameOptions(flags, config), directory);
  }

  /** `changes` are in order of path, and not yet paired. `oldFiles` is read only for `--find-copies-harder`. */
  async select(blobs: BlobSource, changes: readonly Change[], oldFiles?: OldFiles): Promise<Change[]> {
    const kept: Change[] = [];
    for (const change of changes)
      if (change.path.startsWith(this.directory) && !(await this.#isIgnored(change))) kept.push(change);
    const paired = await this.#pair(blobs, kept, oldFiles);
    const letters = this.#flags.diffFilter ?? "";
    const chosen = paired.filter(
      ({ status }) =>
        !letters.includes(status.toLowerCase()) && (letters.includes(status) || !/[A-Z]/.test(letters)),
    );
    if (chosen.length === 0) return chosen;
    this.#order ??= loadOrder(this.#context, this.#flags.O);
    return (await this.#order)(chosen);
  }

  /** A change with its paths as they are shown. */
  shown(change: Change): Change {
    const cut = (path: string): string =>
      path.startsWith(this.directory) ? path.slice(this.directory.length).replace(/^\//, "") : path;
    return this.directory
      ? { ...change, path: cut(change.path), from: change.from && cut(change.from) }
      : change;
  }

  async #pair(blobs: BlobSource, changes: Change[], oldFiles: OldFiles | undefined): Promise<Change[]> {
    if (!this.#flags.findCopiesHarder)
      return this.renames.enabled ? detectRenames(blobs, changes, this.renames) : changes;
    if (!oldFiles) throw fatal("--find-copies-harder is not supported here");
    return detectAllCopies(blobs, changes, this.#inDirectory(oldFiles), this.renames);
  }

  async *#inDirectory(files: OldFiles): OldFiles {
    for await (const file of files) if (file.path.startsWith(this.directory)) yield file;
  }

  async #isIgnored(change: Change): Promise<boolean> {
    const given = this.#flags.ignoreSubmodules;
    return (
      isOfSubmodule(change) &&
      (given === undefined ? this.submodules.isIgnored(change.path) : given === "" || given === "all")
    );
  }
}
