import { findLastChanges, gitOrderOf } from "@packwire/history/internal";
import type { Context } from "../../context.ts";
import { describe, wholeNumber } from "../../flags/arguments.ts";
import { parseWithPaths, splitOperands } from "../../flags/revision-words.ts";
import { expandCounts } from "../../log/selection-flags.ts";
import { pathFormatter, pathspecOf } from "../../repository/paths.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { flush, print } from "../../terminal/output.ts";

interface Flags {
  maxDepth?: string;
  showTrees?: boolean;
  maxCount?: string;
  z?: boolean;
}

const command = describe(
  "last-modified",
  "[-r] [-t] [--max-depth=<depth>] [-z] [<revision-range>] [[--] <path>...]",
)
  .option("-r, --recursive", "go into all directories")
  .option("--no-recursive", "or into none")
  .option("--max-depth <depth>", "or this many levels below each path")
  .option("-t, --show-trees", "list those directories too")
  .option("--no-show-trees", "do not")
  .option("-n, --max-count <n>", "look at no more commits than this; also -<n>")
  .option("-z", "end each line with NUL, and quote no path")
  .on("option:recursive", () => command.setOptionValue("maxDepth", "-1"))
  .on("option:no-recursive", () => command.setOptionValue("maxDepth", "0"));

/** A negative number is no limit. */
const limitOf = (text: string, flag: string): number =>
  /^-\d+$/.test(text) ? Infinity : wholeNumber(text, flag);

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, operands, dashed] = parseWithPaths<Flags>(command, expandCounts(args), true);
  const [revisions, words] = await splitOperands(context, operands, dashed);
  const { history, range } = await revisionsOf(context);
  const { entries, changes } = await findLastChanges(
    await history(),
    await range(revisions.length > 0 ? revisions : ["HEAD"]),
    await pathspecOf(context, words),
    {
      maxDepth: limitOf(flags.maxDepth ?? "0", "--max-depth"),
      maxCount: limitOf(flags.maxCount ?? "-1", "--max-count"),
      showTrees: flags.showTrees,
      signal: context.signal,
    },
  );
  const inOrder = gitOrderOf(entries);
  const quoted = await pathFormatter(context);
  for await (const change of changes) {
    for (const path of inOrder(change))
      print(`${change.boundary ? "^" : ""}${change.id}\t${flags.z ? `${path}\0` : `${quoted(path)}\n`}`);
    flush();
  }
}
