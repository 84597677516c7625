import { selectCommits } from "@packwire/history/internal";
import { type CommitNode, listObjects } from "@packwire/walk";
import type { Context } from "../../context.ts";
import { describe, usageOf } from "../../flags/arguments.ts";
import { parseWithPaths, splitOperands } from "../../flags/revision-words.ts";
import type { SelectionFlags } from "../../log/selection-flags.ts";
import { expandCounts, selectionOf, withSelectionFlags } from "../../log/selection-flags.ts";
import { pathspecOf } from "../../repository/paths.ts";
import { idFormatter, revisionsOf } from "../../repository/revisions.ts";
import { inputRecords } from "../../terminal/input.ts";
import { print } from "../../terminal/output.ts";

interface Flags extends SelectionFlags {
  objects?: boolean;
  objectNames?: boolean;
  count?: boolean;
  quiet?: boolean;
  stdin?: boolean;
  abbrevCommit?: boolean;
}

const command = withSelectionFlags(describe("rev-list", "[<options>] <revision>... [[--] <path>...]"))
  .option("--objects", "list the tags, trees and blobs too")
  .option("--no-object-names", "without their names")
  .option("--count", "print only how many there are")
  .option("--quiet", "print nothing")
  .option("--stdin", "read more revisions from standard input")
  .option("--abbrev-commit", "shorten commit ids");

const firstLine = (text: string): string => (text.includes("\n") ? text.slice(0, text.indexOf("\n")) : text);

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, operands, dashed] = parseWithPaths<Flags>(command, expandCounts(args), true);
  const { signal } = context;
  const [revisions, words] = await splitOperands(context, operands, dashed);
  for await (const line of flags.stdin ? inputRecords(signal) : []) if (line) revisions.push(line);
  if (revisions.length === 0 && !flags.stdin) throw usageOf(command);
  const { range: resolve, history: openHistory } = await revisionsOf(context);
  const range = await resolve(revisions);
  const paths = await pathspecOf(context, words);
  const history = await openHistory();
  const showId = await idFormatter(context, flags.abbrevCommit ? "" : undefined);
  const lists = !flags.count && !flags.quiet;

  let count = 0;
  const commits: CommitNode[] = [];
  for await (const commit of selectCommits(history, range, selectionOf(flags), { paths, signal })) {
    count++;
    if (flags.objects) commits.push(commit);
    if (lists)
      print(
        `${flags.abbrevCommit ? await showId(commit.id) : commit.id}${flags.parents ? commit.parents.map((id) => ` ${id}`).join("") : ""}\n`,
      );
  }
  if (flags.objects) {
    await listObjects(
      history,
      commits,
      { include: range.include.map(({ id }) => id), exclude: range.exclude, paths, signal },
      (id, name) => {
        count++;
        if (lists) print(flags.objectNames === false ? `${id}\n` : `${id} ${firstLine(name)}\n`);
      },
    );
  }
  if (flags.count) print(`${count}\n`);
}
