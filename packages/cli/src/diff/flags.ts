import { quote } from "@packwire/bytes/internal";
import type { Config } from "@packwire/config";
import type { PatchOptions, RenameOptions } from "@packwire/diff";
import type { Command } from "commander";
import { wholeNumber, withColorFlags } from "../arguments.ts";
import { fatal, misuse } from "../exit.ts";

/** The flags that `diff`, `log` and `show` share. */
export interface DiffFlags {
  patch?: boolean;
  u?: boolean;
  unified?: string;
  raw?: boolean;
  stat?: string;
  numstat?: boolean;
  shortstat?: boolean;
  summary?: boolean;
  nameOnly?: boolean;
  nameStatus?: boolean;
  z?: boolean;
  findRenames?: string;
  renames?: boolean;
  diffFilter?: string;
  binary?: boolean;
  fullIndex?: boolean;
  abbrev?: string | false;
  text?: boolean;
  prefix?: boolean;
  minimal?: boolean;
  histogram?: boolean;
  diffAlgorithm?: string;
  ignoreAllSpace?: boolean;
  ignoreSpaceChange?: boolean;
  ignoreSpaceAtEol?: boolean;
}

export function withDiffFlags(command: Command): Command {
  return withColorFlags(command)
    .option("-p, --patch", "show a patch")
    .option("-u", "the same")
    .option("-s, --no-patch", "show no changes")
    .option("-U, --unified <n>", "show this many lines of context")
    .option("--raw", "show modes, ids and a letter for each path")
    .option("--stat [width]", "show a bar for each path")
    .option("--numstat", "show the numbers of added and deleted lines")
    .option("--shortstat", "show only their totals")
    .option("--summary", "list new, deleted and renamed files")
    .option("--name-only", "show only paths")
    .option("--name-status", "show only paths and a letter for each")
    .option("-z", "end fields with NUL, and do not quote")
    .option("-M, --find-renames [n]", "pair files that are this similar")
    .option("--no-renames", "pair none")
    .option("--diff-filter <letters>", "show only these kinds of change, or in lower case all but these")
    .option("--binary", "spell out binary files")
    .option("--full-index", "show whole ids in a patch")
    .option("--abbrev [n]", "shorten ids to this")
    .option("--no-abbrev", "do not shorten them")
    .option("-a, --text", "take every file as text")
    .option("--no-prefix", "leave out a/ and b/")
    .option("--minimal", "take the time to find the shortest diff")
    .option("--histogram", "match rare lines first")
    .option("--diff-algorithm <name>", "myers, minimal or histogram")
    .option("-w, --ignore-all-space", "overlook white space")
    .option("-b, --ignore-space-change", "overlook changes in its amount")
    .option("--ignore-space-at-eol", "overlook it at the ends of lines")
    .option("--no-ext-diff", "no other program is ever run")
    .option("--no-textconv", "the same");
}

export function renameSettings({ findRenames, renames }: DiffFlags, config: Config): RenameOptions | false {
  if (
    renames === false ||
    (findRenames === undefined && config.getBooleanOr("diff.renames", "copy", "copies") === false)
  )
    return false;
  const [, digits, percent] = /^([\d.]*)(%?)$/.exec(findRenames ?? "") ?? [];
  if (digits === undefined) throw misuse(`invalid similarity ${quote(findRenames!)}`);
  // Without a percent sign, the digits are those after a decimal point.
  const threshold = percent ? Number(digits) : 100 * Number(digits.includes(".") ? digits : `0.${digits}`);
  return { threshold: Math.min(threshold, 100) || undefined, limit: config.getInteger("diff.renameLimit") };
}

export function patchSettings(flags: DiffFlags, config: Config): PatchOptions {
  const name = flags.histogram
    ? "histogram"
    : flags.minimal
      ? "minimal"
      : (flags.diffAlgorithm ?? config.get("diff.algorithm") ?? "myers").replace("default", "myers");
  if (name !== "myers" && name !== "minimal" && name !== "histogram")
    throw fatal(`the diff algorithm ${quote(name)} is not supported`);
  return {
    algorithm: name,
    context:
      flags.unified === undefined ? config.getInteger("diff.context") : wholeNumber(flags.unified, "-U"),
    indentHeuristic: config.getBoolean("diff.indentHeuristic"),
    ignoreSpace: flags.ignoreAllSpace
      ? "all"
      : flags.ignoreSpaceChange
        ? "change"
        : flags.ignoreSpaceAtEol
          ? "end"
          : undefined,
    binary: Boolean(flags.binary),
    prefixes: flags.prefix === false || config.getBoolean("diff.noprefix") ? ["", ""] : undefined,
    ascii: config.getBoolean("core.quotePath"),
  };
}
