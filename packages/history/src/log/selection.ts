import { GitError, quote } from "@packwire/bytes";
import { compilePosixRegex, type PosixRegexOptions } from "@packwire/config/internal";
import type { RevisionRange } from "@packwire/graph";
import { parseLooseDate } from "@packwire/identity";
import { type DisplayedCommit, displayCommit, displayPerson } from "@packwire/object/internal";
import type { ObjectId } from "@packwire/oid";
import { requireObject } from "@packwire/store";
import { type CommitNode, type History, type Pathspec, walkCommits } from "@packwire/walk";
import type { LogSettings } from "./placeholders.ts";

/** What chooses commits, named as git's flags are. */
export interface CommitSelection {
  maxCount?: number;
  skip?: number;
  since?: string;
  until?: string;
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
  minParents?: number;
  maxParents?: number;
  firstParent?: boolean;
  topoOrder?: boolean;
  dateOrder?: boolean;
  reverse?: boolean;
  parents?: boolean;
  graph?: boolean;
}

/** The syntax that a flag asks for, if any does. */
export function chosenSyntax(
  flags: Pick<CommitSelection, "fixedStrings" | "perlRegexp" | "extendedRegexp" | "basicRegexp">,
): PosixRegexOptions["syntax"] {
  if (flags.fixedStrings) return "fixed";
  if (flags.perlRegexp) return "perl";
  return flags.extendedRegexp ? "extended" : flags.basicRegexp ? "basic" : undefined;
}

/** How commits read to the patterns that choose them. */
export interface CommitView extends Pick<LogSettings, "mailmap" | "notesOf"> {
  /** Whether `--author` and the built-in styles go by `mailmap`. Placeholders such as `%aN` always do. */
  readonly mapsNames: boolean;
  /** Empty for each commit's own. */
  readonly encoding: string;
  readonly patternSyntax: PosixRegexOptions["syntax"];
}

export interface SelectionOptions {
  readonly paths: Pathspec;
  readonly signal?: AbortSignal;
  /** Patterns are matched against commits as these show them, notes and all. */
  readonly shown?: CommitView;
}

function textFilter(
  flags: CommitSelection,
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
      if (!compiled) throw new GitError("invalid-argument", `invalid regular expression ${quote(pattern)}`);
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

export function limitsOf({ skip = 0, maxCount = Infinity }: CommitSelection): [start: number, end: number] {
  return [skip, skip + maxCount];
}

/** The commits that the flags choose from a range, in the order to show them. */
export async function* selectCommits(
  history: History,
  range: RevisionRange,
  flags: CommitSelection,
  { paths, signal, shown: display }: SelectionOptions,
): AsyncIterable<Selected> {
  const { graph, firstParent, reverse, minParents: least, maxParents: most } = flags;
  if (graph && reverse)
    throw new GitError("invalid-argument", "--reverse and --graph cannot be used together");
  const [since, until] = [flags.since, flags.until].map((text) =>
    text === undefined ? undefined : parseLooseDate(text),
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
