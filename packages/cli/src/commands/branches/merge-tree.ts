import { quote } from "@packwire/bytes";
import { formatMergeTree, mergeRevisions } from "@packwire/history/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { collect, describe, oneOf, parse, usageOf } from "../../flags/arguments.ts";
import { fromPrefix, pathFormatter } from "../../repository/paths.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { inputRecords } from "../../terminal/input.ts";
import { flush, print, printText, warn } from "../../terminal/output.ts";

const command = describe("merge-tree", "[--write-tree] [<options>] <commit> <commit>")
  .option("--write-tree", "store the merged tree, as is always done")
  .option("-z", "end names and messages with NUL")
  .option("--name-only", "list only the names of the unmerged files")
  .option("--messages", "print what happened, even if the merge is clean")
  .option("--no-messages", "never print it")
  .option("--quiet", "print and store nothing")
  .option("--allow-unrelated-histories", "merge even if there is no common ancestor")
  .option("--merge-base <tree-ish>", "merge from this base")
  .option(
    "-X, --strategy-option <option>",
    "ours, theirs, no-renames, find-renames=<n>% or an algorithm",
    collect,
  )
  .option("--stdin", "read '[<base> -- ]<commit> <commit>' lines");

interface Flags {
  z?: boolean;
  nameOnly?: boolean;
  messages?: boolean;
  quiet?: boolean;
  allowUnrelatedHistories?: boolean;
  mergeBase?: string;
  strategyOption?: string[];
  stdin?: boolean;
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, words] = parse<Flags>(command, args);
  oneOf(flags, "stdin", "mergeBase");
  for (const other of ["messages", "nameOnly", "stdin", "z"] as const)
    if (flags[other]) oneOf(flags, "quiet", other);
  if (words.length === 3) throw fatal("the trivial merge of three trees is not supported");
  if (words.length !== (flags.stdin ? 0 : 2)) throw usageOf(command);
  const store = await context.store();
  const { objects } = await revisionsOf(context);
  const nul = flags.z || flags.stdin;
  const [quoted, prefix] = [nul ? String : await pathFormatter(context), await context.prefix()];
  const formatPath = (path: string): string => quoted(fromPrefix(path, prefix));

  async function merge(ours: string, theirs: string, base: string | undefined): Promise<boolean> {
    const result = await mergeRevisions(store, ours, theirs, {
      ...{ base, objects, env: context.env, signal: context.signal, onWarning: warn },
      allowUnrelatedHistories: flags.allowUnrelatedHistories,
      strategyOptions: flags.strategyOption,
      preview: flags.quiet,
    });
    if (flags.quiet) return result.clean;
    const text = formatMergeTree(result, { ...flags, nul, formatPath });
    if (flags.stdin) print(`${Number(result.clean)}\0${text}\0`);
    else (nul ? print : printText)(text);
    return result.clean;
  }

  if (!flags.stdin) return (await merge(words[0]!, words[1]!, flags.mergeBase)) ? 0 : 1;
  for await (const line of inputRecords(context.signal)) {
    const [, base, ours, theirs] = /^(?:(\S+) -- )?(\S+) (\S+)$/.exec(line) ?? [];
    if (!ours || !theirs) throw fatal(`malformed input line: ${quote(line)}`);
    await merge(ours, theirs, base);
    flush();
  }
  return 0;
}
