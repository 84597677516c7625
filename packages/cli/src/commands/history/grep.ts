import { HISTORY_REFUSALS, patternSyntax, refuseSettings } from "@packwire/config/internal";
import { diffDriver } from "@packwire/diff/internal";
import { chosenSyntax } from "@packwire/history/internal";
import { type GrepOptions, grepTree } from "@packwire/treefs";
import { grep } from "@packwire/worktree";
import { openAttributes } from "@packwire/worktree/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { collect, describe, wholeNumber, withColorFlags } from "../../flags/arguments.ts";
import { parseWithPaths, splitOperands } from "../../flags/revision-words.ts";
import { fromPrefix, pathFormatter, pathspecOf } from "../../repository/paths.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { print } from "../../terminal/output.ts";
import { openWorking } from "../../work-tree/workspace.ts";

interface Flags {
  e?: string[];
  cached?: boolean;
  untracked?: boolean;
  lineNumber?: boolean;
  ignoreCase?: boolean;
  invertMatch?: boolean;
  wordRegexp?: boolean;
  extendedRegexp?: boolean;
  fixedStrings?: boolean;
  perlRegexp?: boolean;
  basicRegexp?: boolean;
  filesWithMatches?: boolean;
  nameOnly?: boolean;
  filesWithoutMatch?: boolean;
  count?: boolean;
  maxCount?: string;
  quiet?: boolean;
  text?: boolean;
  I?: boolean;
  h?: boolean;
  null?: boolean;
  fullName?: boolean;
  column?: boolean;
}

const command = withColorFlags(
  describe("grep", "[<options>] [-e] <pattern> [<revision>...] [[--] <path>...]"),
)
  .helpOption("--help")
  .option("-e <pattern>", "look for this; any of several will do", collect)
  .option("--cached", "search the index")
  .option("--untracked", "search untracked files too")
  .option("-n, --line-number", "show line numbers")
  .option("--no-line-number", "do not")
  .option("--column", "show where in its line the first match is")
  .option("--no-column", "do not")
  .option("-i, --ignore-case", "match in any case")
  .option("-v, --invert-match", "show the lines that do not match")
  .option("-w, --word-regexp", "match whole words")
  .option("-G, --basic-regexp", "patterns are basic expressions, as is the default")
  .option("-E, --extended-regexp", "or extended ones")
  .option("-P, --perl-regexp", "or JavaScript's, which are near to Perl's")
  .option("-F, --fixed-strings", "or plain text")
  .option("-l, --files-with-matches", "show only the files that match")
  .option("--name-only", "the same")
  .option("-L, --files-without-match", "or that do not")
  .option("-c, --count", "or how many lines match in each")
  .option("-m, --max-count <n>", "show no more lines of a file than this")
  .option("-q, --quiet", "print nothing")
  .option("-a, --text", "take binary files as text")
  .option("-I", "leave them out")
  .option("-h", "leave out file names")
  .option("-H", "show them, as is the default")
  .option("-z, --null", "end fields with NUL, and do not quote")
  .option("--full-name", "show paths from the top");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, operands, dashed] = parseWithPaths<Flags>(command, args.join() === "-h" ? ["--help"] : args);
  const patterns = flags.e ?? (operands.length > 0 ? operands : (dashed ?? [])).splice(0, 1);
  if (patterns.length === 0) throw fatal("no pattern given");
  const config = await context.config();
  if (!(await context.storeIfAny())) refuseSettings(HISTORY_REFUSALS, "grep", { config });
  const [revisions, words] = await splitOperands(context, operands, dashed);
  if (revisions.length > 0 && (flags.cached || flags.untracked))
    throw fatal("--cached and --untracked cannot be used with revisions");
  const [store, working] = await openWorking(context);
  const { objects, resolve } = await revisionsOf(context);
  const [prefix, quoted] = [await context.prefix(), await pathFormatter(context)];
  const namesOnly = flags.filesWithMatches || flags.nameOnly;
  const syntax = chosenSyntax(flags) ?? patternSyntax(config);
  const fullName = flags.fullName ?? config.getBoolean("grep.fullName");
  const columns = flags.column ?? config.getBoolean("grep.column");
  const [colon, end] = flags.null ? ["\0", "\0"] : [":", "\n"];
  const numbered = flags.lineNumber ?? config.getBoolean("grep.lineNumber");
  let found = false;

  for (const revision of revisions.length > 0 ? revisions : [undefined]) {
    const nameOf = (path: string): string =>
      `${revision ? `${revision}:` : ""}${(flags.null ? String : quoted)(fullName ? path : fromPrefix(path, prefix))}`;
    const options: GrepOptions = {
      ...{
        patterns,
        syntax,
        columns,
        signal: context.signal,
        ignoreCase: flags.ignoreCase,
        invert: flags.invertMatch,
        word: flags.wordRegexp,
      },
      paths: await pathspecOf(context, words.length > 0 ? words : prefix ? ["."] : []),
      binary: flags.text ? "text" : flags.I ? "skip" : undefined,
      maxCount:
        namesOnly || flags.filesWithoutMatch
          ? 1
          : flags.maxCount === undefined
            ? undefined
            : wholeNumber(flags.maxCount, "-m"),
      onMiss(path) {
        found ||= Boolean(flags.filesWithoutMatch);
        if (flags.filesWithoutMatch && !flags.quiet) print(nameOf(path) + end);
      },
    };
    const attributes = await openAttributes(store, context);
    const isBinary = async (path: string): Promise<boolean | undefined> =>
      diffDriver(config, (await attributes.attributesOf(path)).get("diff")).binary;
    const hits = revision
      ? grepTree(objects, await resolve(revision, "tree"), { ...options, isBinary })
      : grep(store, { ...working, ...options, cached: flags.cached, untracked: flags.untracked });
    const counts = new Map<string, number>();
    for await (const { path, line, column, text, binary } of hits) {
      if (flags.filesWithoutMatch) continue;
      if (flags.quiet) return 0;
      found = true;
      counts.set(path, (counts.get(path) ?? 0) + 1);
      if (namesOnly) print(nameOf(path) + end);
      else if (flags.count) continue;
      else if (!binary)
        print(
          `${flags.h ? "" : nameOf(path) + colon}${numbered ? line + colon : ""}${columns ? `${column}${colon}` : ""}${text}\n`,
        );
      else if (counts.get(path) === 1) print(`Binary file ${nameOf(path)} matches\n`);
    }
    for (const [path, count] of flags.count && !namesOnly ? counts : [])
      print(`${flags.h ? "" : nameOf(path) + colon}${count}\n`);
  }
  return found ? 0 : 1;
}
