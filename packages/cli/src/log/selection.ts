import { quote } from "@packwire/bytes/internal";
import { compilePosixRegex } from "@packwire/config/internal";
import {
  type CommitNode,
  type History,
  type Pathspec,
  type RevisionRange,
  readCommit,
  walkCommits,
} from "@packwire/graph";
import type { Commit, Identity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { parseLooseDate } from "@packwire/store/internal";
import type { Command } from "commander";
import { collect, wholeNumber } from "../arguments.ts";
import { fatal } from "../exit.ts";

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

function textFilter(
  flags: SelectionFlags,
  mailmap: (person: Identity) => Identity,
): ((commit: Commit) => boolean) | undefined {
  const syntax = flags.fixedStrings ? "fixed" : flags.extendedRegexp ? "extended" : "basic";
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
  const fits = (patterns: readonly RegExp[], { name, email }: Identity): boolean =>
    patterns.length === 0 || patterns.some((pattern) => pattern.test(`${name} <${email}>`));
  return ({ author, committer, message }) =>
    fits(authors, mailmap(author)) &&
    fits(committers, mailmap(committer)) &&
    (messages.length === 0 ||
      messages[flags.allMatch ? "every" : "some"]((pattern) => pattern.test(message)) !==
        Boolean(flags.invertGrep));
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
  options: { paths: Pathspec; signal: AbortSignal; mailmap?: (person: Identity) => Identity },
): AsyncIterable<Selected> {
  const { graph, firstParent, reverse } = flags;
  if (graph && reverse) throw fatal("--reverse and --graph cannot be used together");
  const [since, until] = [flags.since ?? flags.after, flags.until ?? flags.before].map((text) =>
    text === undefined ? undefined : parseLooseDate(text),
  );
  const [least, most] = [flags.minParents, flags.maxParents].map((text) =>
    text === undefined ? undefined : wholeNumber(text, "a number of parents"),
  );
  const matches = textFilter(flags, options.mailmap ?? ((person) => person));
  const passes = ({ parents: { length }, time }: CommitNode): boolean =>
    length >= (least ?? (flags.merges ? 2 : 0)) &&
    length <= (most ?? (flags.merges === false ? 1 : Infinity)) &&
    time * 1000 <= (until?.getTime() ?? Infinity);
  const [start, end] = limitsOf(flags);
  const order = flags.dateOrder ? "date" : flags.topoOrder || graph ? "topological" : undefined;
  const walk = walkCommits(history, {
    ...options,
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
    if (!passes(commit) || (matches && !matches(await readCommit(history.objects, commit.id)))) continue;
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
