import { posix } from "node:path";
import { collectBytes, escapeControls } from "@packwire/bytes";
import { compileWildcard } from "@packwire/config";
import { type FilePatch, parsePatch, reversePatch } from "@packwire/diff";
import { checkNames, pathOf } from "@packwire/diff/internal";
import { withSlashes } from "@packwire/fs/internal";
import { formatPatchNumstat, formatPatchStat, formatPatchSummary } from "@packwire/history/internal";
import { apply } from "@packwire/worktree";
import type { Context } from "../../context.ts";
import { exitWith, fatal } from "../../exit.ts";
import { describe, oneOf, parse, wholeNumber } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { print, printError } from "../../terminal/output.ts";
import { openWorking } from "../../work-tree/workspace.ts";

type Switch =
  | ("stat" | "numstat" | "summary" | "z" | "check" | "apply" | "index" | "cached" | "intentToAdd" | "3way")
  | ("ours" | "theirs" | "union" | "reverse" | "unidiffZero" | "recount" | "allowEmpty" | "quiet")
  | ("ignoreWhitespace" | "ignoreSpaceChange" | "verbose");
type Flags = Partial<Record<Switch, boolean> & Record<"p" | "C" | "directory" | "whitespace", string>>;

/** The `--include` and `--exclude` flags, in their order. */
const rules: { matches: (path: string) => boolean; includes: boolean }[] = [];
const addRule = (includes: boolean) => (pattern: string) =>
  rules.push({ matches: compileWildcard(withSlashes(pattern)), includes });

const command = describe("apply", "[<options>] [<patch>...]")
  .option("--stat", "show a bar for each path, and do not apply")
  .option("--numstat", "or the numbers of added and deleted lines")
  .option("--summary", "or new, deleted and renamed files")
  .option("-z", "end the lines of --numstat with NUL, and do not quote")
  .option("--check", "only see whether it applies")
  .option("--apply", "apply it in spite of those")
  .option("--index", "apply it to the index too")
  .option("--cached", "or only to the index")
  .option("-N, --intent-to-add", "mark new files as to be added")
  .option("-3, --3way", "merge with the blobs that it names")
  .option("--ours", "and settle conflicts for our side")
  .option("--theirs", "or theirs")
  .option("--union", "or keep both")
  .option("-R, --reverse", "undo it")
  .option("-p <n>", "remove this many leading components from paths")
  .option("--directory <root>", "and then put this before them")
  .option("--include <pattern>", "apply it only to these paths", addRule(true))
  .option("--exclude <pattern>", "or not to these", addRule(false))
  .option("-C <n>", "do with this many lines of context")
  .option("--unidiff-zero", "take a patch that has none")
  .option("--recount", "do not trust the counts of lines")
  .option("--ignore-whitespace", "overlook the amount of white space in context")
  .option("--ignore-space-change", "the same")
  .option("--no-ignore-whitespace", "do not")
  .option("--whitespace <action>", "nowarn, warn, error or error-all, for bad white space in added lines")
  .option("--allow-empty", "a patch with no file in it is no error")
  .option("--binary", "apply binary patches, as is the default")
  .option("--allow-binary-replacement", "the same")
  .option("-v, --verbose", "report each file")
  .option("-q, --quiet", "report nothing");

async function readPatch(context: Context, name: string, flags: Flags): Promise<FilePatch[]> {
  const text = await (name === "-" ? collectBytes(standardInput(context.signal)) : context.fs.readFile(name));
  const here = await context.prefix();
  const files = parsePatch(text, {
    strip: flags.p === undefined ? undefined : wholeNumber(flags.p, "-p"),
    directory: posix.normalize(`${withSlashes(flags.directory || ".")}/`).replace(/^\.\/$/, ""),
    currentDirectory: here,
    recount: flags.recount,
    maxLines: Infinity,
  });
  if (files.length === 0 && !flags.allowEmpty)
    throw fatal('no valid patches in input (allow with "--allow-empty")');
  const isChosen = (path: string): boolean =>
    path.startsWith(here) &&
    (rules.find(({ matches }) => matches(path))?.includes ?? !rules.some(({ includes }) => includes));
  return (flags.reverse ? reversePatch(files) : files).filter((file) => isChosen(pathOf(file)));
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, names] = parse<Flags>(command, args);
  const favor = oneOf(flags, "ours", "theirs", "union");
  if (favor && !flags["3way"]) throw fatal(`--${favor} needs --3way`);
  const patches: FilePatch[][] = [];
  for (const name of names.length > 0 ? names : ["-"]) patches.push(await readPatch(context, name, flags));

  const applies = flags.apply || !(flags.stat || flags.numstat || flags.summary || flags.check);
  let status = 0;
  if (applies || flags.check) {
    // A name that no file may have is fatal. A path that is beyond a link just does not apply.
    for (const file of patches.flat()) checkNames(file);
    const [store, working] = await openWorking(context);
    const { failures, unmerged } = await apply(store, patches, {
      ...working,
      onWarning: flags.quiet ? undefined : working.onWarning,
      index: flags.index,
      cached: flags.cached,
      intentToAdd: flags.intentToAdd,
      threeWay: flags["3way"],
      favor,
      dryRun: !applies,
      whitespace: flags.whitespace,
      ignoreWhitespace: flags.ignoreWhitespace ?? flags.ignoreSpaceChange,
      zeroContext: flags.unidiffZero,
      minContext: flags.C === undefined ? undefined : wholeNumber(flags.C, "-C"),
      maxComparisons: Infinity,
    }).catch(exitWith(1, "unsafe-path"));
    const report = [
      ...failures.map(({ message }) => `error: ${message}`),
      ...unmerged.map((path) => `U ${path}`),
    ];
    for (const path of flags.verbose && applies && failures.length === 0 ? patches.flat().map(pathOf) : [])
      if (!unmerged.includes(path)) report.push(`Applied patch ${path} cleanly.`);
    if (!flags.quiet) for (const line of report) printError(`${escapeControls(line)}\n`);
    if (failures.length > 0) return 1;
    if (applies && unmerged.length > 0) status = 1;
  }
  const style = { z: flags.z, ascii: (await context.config()).getBoolean("core.quotePath") };
  for (const files of patches) {
    if (flags.stat) print(formatPatchStat(files, style));
    if (flags.numstat) for (const file of files) print(formatPatchNumstat(file, style));
    if (flags.summary) for (const file of files) print(formatPatchSummary(file));
  }
  return status;
}
