import type { CommitSelection } from "@packwire/history/internal";
import type { Command } from "commander";
import { collect, wholeNumber } from "../flags/arguments.ts";

export function withSelectionFlags(command: Command): Command {
  return command
    .option("-n, --max-count <n>", "show no more than this many; also -<n>")
    .option("--skip <n>", "leave out this many first")
    .option("--since <date>", "show none older than this")
    .option("--after <date>", "the same")
    .option("--until <date>", "show none newer than this")
    .option("--before <date>", "the same")
    .option("--author <pattern>", "show only those by a matching author", collect)
    .option("--committer <pattern>", "or committer", collect)
    .option("--grep <pattern>", "or with a matching message", collect)
    .option("--all-match", "every --grep has to match")
    .option("--invert-grep", "none may")
    .option("-i, --regexp-ignore-case", "in any case")
    .option("-E, --extended-regexp", "patterns are extended expressions")
    .option("-F, --fixed-strings", "patterns are plain text")
    .option("--basic-regexp", "or basic expressions, as is the default")
    .option("-P, --perl-regexp", "or JavaScript's, which are near to Perl's")
    .option("--merges", "show only merges")
    .option("--no-merges", "show none")
    .option("--min-parents <n>", "show only those with this many parents or more")
    .option("--max-parents <n>", "or fewer")
    .option("--first-parent", "follow only first parents")
    .option("--topo-order", "keep each line of history together")
    .option("--date-order", "go by date, but show no parent before its children")
    .option("--reverse", "show the oldest first")
    .option("--parents", "show each commit's parents")
    .addHelpText("after", "\nAmong the revisions: --all, --branches, --tags, --remotes and --not.");
}

/** `-3` is short for `-n 3`. */
export function expandCounts(args: readonly string[]): string[] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  return args.map((word, index) =>
    index < end && /^-\d+$/.test(word) && !/^(?:-n|--max-count)$/.test(args[index - 1] ?? "")
      ? `--max-count=${word.slice(1)}`
      : word,
  );
}

type Counts = "maxCount" | "skip" | "minParents" | "maxParents";

/** The flags that choose commits, which `log`, `show` and `rev-list` share. */
export interface SelectionFlags
  extends Omit<CommitSelection, Counts>,
    Partial<Record<Counts | "after" | "before", string>> {}

export function selectionOf(flags: SelectionFlags): CommitSelection {
  const count = (text: string | undefined, what: string): number | undefined =>
    text === undefined ? undefined : wholeNumber(text, what);
  return {
    ...flags,
    since: flags.since ?? flags.after,
    until: flags.until ?? flags.before,
    minParents: count(flags.minParents, "a number of parents"),
    maxParents: count(flags.maxParents, "a number of parents"),
    skip: count(flags.skip, "--skip"),
    maxCount: flags.maxCount?.startsWith("-") ? undefined : count(flags.maxCount, "-n"),
  };
}
