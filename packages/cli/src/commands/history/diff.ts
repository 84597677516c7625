import { quote } from "@packwire/bytes";
import { type Change, diffTrees } from "@packwire/diff";
import { classifyChange, listFiles } from "@packwire/diff/internal";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { requireHeader } from "@packwire/store";
import type { FileVersion } from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import { diff, readIndex, type WorkTreeDiff } from "@packwire/worktree";
import type { Context } from "../../context.ts";
import { type DiffFlags, withDiffFlags } from "../../diff/flags.ts";
import { DiffPrinter } from "../../diff/printer.ts";
import { fatal } from "../../exit.ts";
import { describe, usageOf } from "../../flags/arguments.ts";
import { parseWithPaths, splitOperands } from "../../flags/revision-words.ts";
import { pathspecOf } from "../../repository/paths.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { print } from "../../terminal/output.ts";
import { openWorking } from "../../work-tree/workspace.ts";

interface Flags extends DiffFlags {
  cached?: boolean;
  staged?: boolean;
  exitCode?: boolean;
  quiet?: boolean;
}

const command = withDiffFlags(
  describe("diff", "[<options>] [--cached] [<revision> [<revision>]] [--] [<path>...]"),
)
  .option("--cached", "compare the index, and not the files")
  .option("--staged", "the same")
  .option("--exit-code", "exit with 1 if there are differences")
  .option("--quiet", "and print nothing");

/** What is compared: none, one or two objects. `A...B` is from where the two parted. */
async function endsOf(context: Context, words: readonly string[]): Promise<ObjectId[]> {
  const { include, exclude } = await (await revisionsOf(context)).range(words);
  const ids = include.map(({ id }) => id);
  if (words.length === 1 && words[0]!.includes("...") && ids.length === 2) {
    if (!exclude[0]) throw fatal(`${quote(words[0]!)}: no merge base`);
    return [exclude[0], ids[1]!];
  }
  if (exclude.length + ids.length > 2) throw usageOf(command);
  return [...exclude, ...ids];
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, operands, dashed] = parseWithPaths<Flags>(command, args);
  const [revisions, words] = await splitOperands(context, operands, dashed);
  const [from, to] = await endsOf(context, revisions);
  const cached = flags.cached || flags.staged;
  if (cached && to) throw usageOf(command);
  const [store, working] = await openWorking(context);
  const { objects } = await revisionsOf(context);
  const compared = to ? undefined : ([from || cached ? "c" : "i", cached ? "i" : "w"] as const);
  const printer = await DiffPrinter.create(
    context,
    { extDiff: true, ...flags },
    { patchByDefault: true, compared },
  );
  const { patches } = printer;
  const options = { paths: await pathspecOf(context, words), renames: false, signal: context.signal };

  let found: Pick<WorkTreeDiff, "changes" | "blobs"> & Partial<WorkTreeDiff>;
  if (!to)
    found = await diff(store, {
      ...working,
      ...options,
      cached,
      from,
      allSubmodules: flags.ignoreSubmodules !== undefined,
    });
  else if ((await requireHeader(objects, to)).type !== "blob")
    found = { changes: await diffTrees(objects, from, to, options), blobs: objects };
  else {
    const [oldName, path = ""] = revisions.map((word) => word.replace(/^[^:]*:/, ""));
    const [before, after] = [from!, to].map((id) => ({ id, mode: FileMode.file }));
    found = {
      changes:
        from === to
          ? []
          : [{ status: "M", path, from: oldName === path ? undefined : oldName, before, after }],
      blobs: objects,
    };
  }

  const listed: Change[] = [];
  for (const change of found.changes.filter(({ path }) => path.startsWith(patches.selector.directory))) {
    const { path, after } = change;
    const { ours, theirs } = (!cached && found.conflicts?.find((conflict) => conflict.path === path)) || {};
    // A file in conflict is shown against both sides at once, and otherwise against ours.
    if (ours && theirs && printer.showsPatch) {
      const text = await patches.formatCombined(found, { path, parents: [ours, theirs], after }, true);
      if (!flags.quiet) print(text);
    } else
      listed.push(
        change,
        ...(ours && !sameVersion(ours, after) ? [classifyChange({ path, before: ours, after })] : []),
      );
  }
  async function* oldFiles(): AsyncIterable<FileVersion & { path: string }> {
    if (from || cached) yield* listFiles(objects, from ?? (await store.refs.resolve("HEAD")).id, options);
    else
      yield* (await readIndex(store, working)).filter(
        ({ path, stage }) => !stage && options.paths.matches(path),
      );
  }
  const changes = await patches.selector.select(found.blobs, listed, oldFiles());
  if (!flags.quiet) for await (const text of printer.format(found, changes)) print(text);
  if (!flags.quiet && !flags.exitCode) return 0;
  if (!patches.mayOverlook) return changes.length > 0 || patches.foundDifference ? 1 : 0;
  if (flags.quiet || !printer.showsPatch)
    for await (const _ of patches.format(found, changes, true)) if (patches.foundDifference) break;
  return patches.foundDifference ? 1 : 0;
}
