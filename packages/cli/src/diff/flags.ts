import { quote } from "@packwire/bytes";
import type { Config, Environment } from "@packwire/config";
import type { PatchOptions, RenameOptions } from "@packwire/diff";
import { type Compared, parseAlgorithm, patchSettings, renameSettings } from "@packwire/diff/internal";
import type { Command } from "commander";
import { misuse } from "../exit.ts";
import { wholeNumber, withColorFlags } from "../flags/arguments.ts";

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
  findCopies?: string;
  findCopiesHarder?: boolean;
  renames?: boolean;
  diffFilter?: string;
  binary?: boolean;
  fullIndex?: boolean;
  abbrev?: string | false;
  text?: boolean;
  prefix?: boolean;
  srcPrefix?: string;
  dstPrefix?: string;
  defaultPrefix?: boolean;
  relative?: string | false;
  O?: string;
  interHunkContext?: string;
  ignoreSubmodules?: string;
  submodule?: string;
  extDiff?: boolean;
  textconv?: boolean;
  patience?: boolean;
  minimal?: boolean;
  histogram?: boolean;
  diffAlgorithm?: string;
  ignoreAllSpace?: boolean;
  ignoreSpaceChange?: boolean;
  ignoreSpaceAtEol?: boolean;
}

/** What the command says of a diff, beside its flags. */
export interface DiffScope {
  readonly patchByDefault?: boolean;
  readonly compared?: Compared;
  /** The widths of `--stat`, in place of the terminal's and the configured ones. */
  readonly widths?: { readonly line: number };
}

const oneWordOf =
  (flag: string, ...words: string[]) =>
  (word: string): string => {
    if (word !== "" && !words.includes(word))
      throw misuse(`${flag} takes ${words.join(", ")}, not ${quote(word)}`);
    return word;
  };

export function withDiffFlags(command: Command): Command {
  return withPatchFlags(
    command
      .option("-p, --patch", "show a patch")
      .option("-u", "the same")
      .option("-s, --no-patch", "show no changes")
      .option("--name-only", "show only paths")
      .option("--name-status", "show only paths and a letter for each")
      .option("-z", "end fields with NUL, and do not quote"),
  );
}

/** Those that also make sense where there is always a patch. */
export function withPatchFlags(command: Command): Command {
  return withColorFlags(command)
    .option("-U, --unified <n>", "show this many lines of context")
    .option("--inter-hunk-context <n>", "join hunks that are no further apart than this")
    .option("--raw", "show modes, ids and a letter for each path")
    .option("--stat [width]", "show a bar for each path")
    .option("--numstat", "show the numbers of added and deleted lines")
    .option("--shortstat", "show only their totals")
    .option("--summary", "list new, deleted and renamed files")
    .option("-M, --find-renames [n]", "pair files that are this similar")
    .option("-C, --find-copies [n]", "and find copies of those that changed", (score, earlier) => {
      if (earlier !== undefined) command.setOptionValue("findCopiesHarder", true);
      return score;
    })
    .option("--find-copies-harder", "or of any file; also -C twice")
    .option("--no-renames", "pair none")
    .option("--diff-filter <letters>", "show only these kinds of change, or in lower case all but these")
    .option("--binary", "spell out binary files")
    .option("--full-index", "show whole ids in a patch")
    .option("--abbrev [n]", "shorten ids to this")
    .option("--no-abbrev", "do not shorten them")
    .option("-a, --text", "take every file as text")
    .option("--no-prefix", "leave out a/ and b/")
    .option("--src-prefix <prefix>", "show this in place of a/")
    .option("--dst-prefix <prefix>", "or of b/")
    .option("--default-prefix", "show a/ and b/, whatever is configured")
    .option("--relative [path]", "show only this directory, and paths from it")
    .option("--no-relative", "do not")
    .option("-O <file>", "order paths by the patterns in this")
    .option(
      "--submodule [short|log|diff]",
      "show a submodule's ids, commits or changes",
      oneWordOf("--submodule", "short", "log", "diff"),
    )
    .option(
      "--ignore-submodules [when]",
      "with all, leave them out",
      oneWordOf("--ignore-submodules", "none", "untracked", "dirty", "all"),
    )
    .option("--patience", "match unique lines first")
    .option("--minimal", "take the time to find the shortest diff")
    .option("--histogram", "match rare lines first")
    .option("--diff-algorithm <name>", "myers, minimal, patience or histogram")
    .option("-w, --ignore-all-space", "overlook white space")
    .option("-b, --ignore-space-change", "overlook changes in its amount")
    .option("--ignore-space-at-eol", "overlook it at the ends of lines")
    .option("--ext-diff", "run the configured diff program, as diff does by default")
    .option("--no-ext-diff", "do not")
    .option("--textconv", "show files as their drivers convert them, as is the default")
    .option("--no-textconv", "do not");
}

export function renameOptions(
  { findRenames, findCopies, renames }: DiffFlags,
  config: Config,
): RenameOptions & { enabled: boolean } {
  const configured = renameSettings(config);
  const score = findCopies ?? findRenames;
  if (score === undefined) return { ...configured, enabled: configured.enabled && renames !== false };
  const [, digits, percent] = /^([\d.]*)(%?)$/.exec(score) ?? [];
  if (digits === undefined) throw misuse(`invalid similarity ${quote(score)}`);
  // Without a percent sign, the digits are those after a decimal point.
  const threshold = percent ? Number(digits) : 100 * Number(digits.includes(".") ? digits : `0.${digits}`);
  return {
    ...configured,
    enabled: renames !== false,
    copies: findCopies !== undefined,
    threshold: Math.min(threshold, 100) || undefined,
  };
}

export function chosenAlgorithm(flags: DiffFlags): PatchOptions["algorithm"] {
  const name =
    (["histogram", "patience", "minimal"] as const).find((flag) => flags[flag]) ?? flags.diffAlgorithm;
  if (name === undefined) return undefined;
  const algorithm = parseAlgorithm(name);
  if (!algorithm) throw misuse(`unknown diff algorithm ${quote(name)}`);
  return algorithm;
}

export function patchOptions(
  flags: DiffFlags,
  config: Config,
  env: Environment,
  compared?: Compared,
): PatchOptions {
  const configured = patchSettings(config, compared);
  // The variable wins over the flag.
  const context = /^(?:--unified=|-u)(\d+)/.exec(env.GIT_DIFF_OPTS ?? "")?.[1] ?? flags.unified;
  const gap = flags.interHunkContext;
  const [before, after] =
    flags.prefix === false ? ["", ""] : flags.defaultPrefix ? ["a/", "b/"] : configured.prefixes!;
  return {
    ...configured,
    algorithm: chosenAlgorithm(flags) ?? configured.algorithm,
    context: context === undefined ? configured.context : wholeNumber(context, "-U"),
    interHunkContext:
      gap === undefined ? configured.interHunkContext : wholeNumber(gap, "--inter-hunk-context"),
    ignoreSpace: flags.ignoreAllSpace
      ? "all"
      : flags.ignoreSpaceChange
        ? "change"
        : flags.ignoreSpaceAtEol
          ? "end"
          : undefined,
    binary: Boolean(flags.binary),
    prefixes: [flags.srcPrefix ?? before, flags.dstPrefix ?? after],
  };
}
