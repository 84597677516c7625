import { quote } from "@packwire/bytes";
import { compilePosixRegex, type PosixRegexOptions } from "@packwire/config/internal";
import type { RevisionRange } from "@packwire/graph";
import { parseLooseDate } from "@packwire/identity";
import { type DisplayedCommit, displayCommit, displayPerson } from "@packwire/object/internal";
import type { ObjectId } from "@packwire/oid";
import { requireObject } from "@packwire/store";
import { type CommitNode, type History, type Pathspec, walkCommits } from "@packwire/walk";
import type { Command } from "commander";
import { collect, wholeNumber } from "../arguments.ts";
import { fatal } from "../exit.ts";
import type { LogOptions } from "./settings.ts";

/** The flags that choose commits, which `log`, `show` and `rev-list` share. */
export interface SelectionFlags {
  maxCount?: string;
  skip?: string;
  since?: string;
  after?: string;
  until?: string;
  before?: string;
  author?: string[];
  committer?: string[];
  grep?: string[];
  allMatch?: boolean;
  invertGrep?: boolean;
  regexpIgnoreCase?: boolean;
  extendedRegexp?: boolean;
  fixedStrings?: boolean;
  basicRegexp?: boolean;
  perlRegexp?: boolean;
  merges?: boolean;
  minParents?: string;
  maxParents?: string;
  firstParent?: boolean;
  topoOrder?: boolean;
  dateOrder?: boolean;
  reverse?: boolean;
  parents?: boolean;
  graph?: boolean;
}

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

/** The syntax that a flag asks for, if any does. */
export function chosenSyntax(
  flags: Pick<SelectionFlags, "fixedStrings" | "perlRegexp" | "extendedRegexp" | "basicRegexp">,
): PosixRegexOptions["syntax"] {
  if (flags.fixedStrings) return "fixed";
  if (flags.perlRegexp) return "perl";
  return flags.extendedRegexp ? "extended" : flags.basicRegexp ? "basic" : undefined;
}

export interface SelectionOptions {
  readonly paths: Pathspec;
  readonly signal: AbortSignal;
  /** Patterns are matched against commits as these show them, notes and all. */
  readonly shown?: Pick<LogOptions, "mailmap" | "mapsNames" | "encoding" | "notesOf" | "patternSyntax">;
}

function textFilter(
  flags: SelectionFlags,
  shown: SelectionOptions["shown"],
): ((id: ObjectId, content: Uint8Array) => Promise<boolean>) | undefined {
  const syntax = chosenSyntax(flags) ?? shown?.patternSyntax ?? "basic";
  const [authors, committers, messages] = [flags.author, flags.committer, flags.grep].map((patterns = []) =>
    patterns.map((pattern) => {
      const compiled = compilePosixRegex(pattern, {
        syntax,
        ignoreCase: flags.regexpIgnoreCase,
        lines: true,
      });
      if (!compiled) throw fatal(`invalid regular expression ${quote(pattern)}`);
      return compiled;
    }),
  ) as [RegExp[], RegExp[], RegExp[]];
  if (authors.length + committers.length + messages.length === 0) return undefined;
  const fits = (patterns: readonly RegExp[], { headers }: DisplayedCommit, role: string): boolean =>
    patterns.length === 0 ||
    headers.some((line) => {
      const person = line.startsWith(role) && displayPerson(line.slice(role.length));
      if (!person) return false;
      const { name, email } = shown?.mapsNames ? shown.mailmap(person) : person;
      return patterns.some((pattern) => pattern.test(`${name} <${email}>`));
    });
  return async (id, content) => {
    const commit = displayCommit(content, shown?.encoding);
    if (!fits(authors, commit, "author ") || !fits(committers, commit, "committer ")) return false;
    if (messages.length === 0) return true;
    const text = commit.message + ((await shown?.notesOf?.(id)) ?? []).map((note) => note.text).join("");
    return (
      messages[flags.allMatch ? "every" : "some"]((pattern) => pattern.test(text)) !==
      Boolean(flags.invertGrep)
    );
  };
}

export interface Selected extends CommitNode {
  /** With `--graph`: the parents that pass the filters, and so get a line. */
  readonly drawn?: readonly ObjectId[];
}

export function limitsOf({ skip, maxCount }: SelectionFlags): [start: number, end: number] {
  const start = skip === undefined ? 0 : wholeNumber(skip, "--skip");
  return [
    start,
    maxCount === undefined || maxCount.startsWith("-") ? Infinity : start + wholeNumber(maxCount, "-n"),
  ];
}

/** The commits that the flags choose from a range, in the order to show them. */
export async function* selectCommits(
  history: History,
  range: RevisionRange,
  flags: SelectionFlags,
  { paths, signal, shown: display }: SelectionOptions,
): AsyncIterable<Selected> {
  const { graph, firstParent, reverse } = flags;
  if (graph && reverse) throw fatal("--reverse and --graph cannot be used together");
  const [since, until] = [flags.since ?? flags.after, flags.until ?? flags.before].map((text) =>
    text === undefined ? undefined : parseLooseDate(text),
  );
  const [least, most] = [flags.minParents, flags.maxParents].map((text) =>
    text === undefined ? undefined : wholeNumber(text, "a number of parents"),
  );
  const matches = textFilter(flags, display);
  const passes = ({ parents: { length }, time }: CommitNode): boolean =>
    length >= (least ?? (flags.merges ? 2 : 0)) &&
    length <= (most ?? (flags.merges === false ? 1 : Infinity)) &&
    time * 1000 <= (until?.getTime() ?? Infinity);
  const [start, end] = limitsOf(flags);
  const order = flags.dateOrder ? "date" : flags.topoOrder || graph ? "topological" : undefined;
  const walk = walkCommits(history, {
    paths,
    signal,
    include: range.include.map(({ id }) => id),
    exclude: range.exclude,
    order,
    firstParent,
    since,
    rewriteParents: graph || flags.parents,
  });

  const kept: CommitNode[] = [];
  let count = 0;
  for await (const commit of end > start ? walk : []) {
    if (!passes(commit)) continue;
    if (matches && !(await matches(commit.id, (await requireObject(history.objects, commit.id)).content)))
      continue;
    if (graph || reverse) kept.push(commit);
    else if (count >= start) yield commit;
    if (++count >= end && !graph) break;
  }
  const shown = new Set(kept.map(({ id }) => id));
  const chosen = kept.slice(start, end);
  for (const commit of reverse ? chosen.reverse() : chosen)
    yield {
      ...commit,
      drawn: commit.parents.slice(0, firstParent ? 1 : undefined).filter((id) => shown.has(id)),
    };
}
