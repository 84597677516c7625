import { quote } from "@packwire/bytes";
import { parseAlgorithm } from "@packwire/diff/internal";
import { type HunkOptions, isLineRange } from "@packwire/history/internal";
import { parseLooseDate } from "@packwire/identity";
import type { Command } from "commander";
import { misuse } from "../exit.ts";
import { collect, describe } from "../flags/arguments.ts";

export interface BlameFlags {
  L?: string[];
  w?: boolean;
  M?: string[];
  C?: string[];
  ignoreRev?: string[];
  ignoreRevsFile?: string[];
  contents?: string;
  firstParent?: boolean;
  since?: string;
  after?: string;
  root?: boolean;
  diffAlgorithm?: string;
  indentHeuristic?: boolean;
  textconv?: boolean;
  porcelain?: boolean;
  linePorcelain?: boolean;
  incremental?: boolean;
  b?: boolean;
  c?: boolean;
  l?: boolean;
  s?: boolean;
  t?: boolean;
  showName?: boolean;
  showNumber?: boolean;
  showEmail?: boolean;
  abbrev?: string | false;
  date?: string;
  encoding?: string;
}

export const command: Command = describe("blame", "[<options>] [<revision>] [--] <file>")
  .option("-L <range>", "only these lines: <start>,<end> or :<function>", collect)
  .option("-w", "overlook white space")
  .option("-M <n>", "follow lines that moved in the file; the number is optional, and attached", collect)
  .option("-C <n>", "and those copied from changed files; twice or three times, from others too", collect)
  .option("--ignore-rev <revision>", "blame this commit's changes on what was there before", collect)
  .option("--ignore-revs-file <file>", "or those of the commits in this list", collect)
  .option("--no-ignore-revs-file", "forget the lists so far")
  .option("--contents <file>", "blame this in place of the work tree's file; - is standard input")
  .option("--first-parent", "follow only first parents")
  .option("--since <date>", "stop at commits older than this")
  .option("--after <date>", "the same")
  .option("--root", "do not mark a first commit as a boundary")
  .option("--no-root", "do")
  .option("--diff-algorithm <name>", "myers, minimal, patience or histogram")
  .option("--minimal", "the second of those")
  .option("--indent-heuristic", "place changes by their indentation")
  .option("--no-indent-heuristic", "do not")
  .option("--textconv", "compare what a file's textconv program prints")
  .option("--no-textconv", "do not")
  .option("-p, --porcelain", "print for programs")
  .option("--line-porcelain", "with the commit's details on every line")
  .option("--incremental", "print each hunk as it is found")
  .option("-b", "leave the ids of boundaries blank")
  .option("-c", "print tabs between the columns")
  .option("-l", "print whole ids")
  .option("-s", "print no author or date")
  .option("-t", "print dates as they are stored")
  .option("-f, --show-name", "print the file's name in each commit")
  .option("-n, --show-number", "and the line's number there")
  .option("-e, --show-email", "print emails, and not names")
  .option("--no-show-email", "print names")
  .option("--abbrev [n]", "print this many digits of ids")
  .option("--no-abbrev", "print all")
  .option("--date <style>", "as for log")
  .option("--encoding <name>", "of names and summaries")
  .option("--no-progress", "none is shown anyway");

const SPELLINGS: Readonly<Record<string, string[]>> = {
  "-M": ["-M", ""],
  "-C": ["-C", ""],
  "--minimal": ["--diff-algorithm=minimal"],
  "--no-ignore-revs-file": ["--ignore-revs-file", ""],
};

/** Spells the flags that the parser would misread, or whose order matters, as others. */
export function respell(args: readonly string[]): string[] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  return args.flatMap((word, index) =>
    index < end && Object.hasOwn(SPELLINGS, word) ? SPELLINGS[word]! : word,
  );
}

/** The last number that was given with `-M` or `-C`. Git takes anything else for none. */
function thresholdOf(values: readonly string[] = []): number | undefined {
  const last = values.findLast((value) => value !== "") ?? "";
  return (/^\d+$/.test(last) && Number(last)) || undefined;
}

export function searchOptions(flags: BlameFlags): HunkOptions {
  const { L: lines, M, C, diffAlgorithm, since = flags.after } = flags;
  const malformed = lines?.find((range) => !isLineRange(range));
  if (malformed !== undefined) throw misuse(`invalid line range: ${quote(malformed)}`);
  const algorithm = diffAlgorithm === undefined ? undefined : parseAlgorithm(diffAlgorithm);
  if (diffAlgorithm !== undefined && !algorithm)
    throw misuse(`unknown diff algorithm: ${quote(diffAlgorithm)}`);
  return {
    lines,
    algorithm,
    indentHeuristic: flags.indentHeuristic,
    ignoreSpace: flags.w ? "all" : undefined,
    moves: M && (thresholdOf(M) ?? true),
    copies: C && ((["changed", "created"] as const)[C.length - 1] ?? "all"),
    copyThreshold: thresholdOf(C),
    firstParent: flags.firstParent,
    root: flags.root,
    since: since === undefined ? undefined : parseLooseDate(since),
    maxFileSize: Infinity,
  };
}
