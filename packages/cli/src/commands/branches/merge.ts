import { expandShorthand } from "@packwire/graph/internal";
import { abortMerge, merge } from "@packwire/worktree";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { collect, describe, parse, usageOf } from "../../flags/arguments.ts";
import { givenMessage } from "../../programs/editor.ts";
import { type MergeFlags, mergeOptionsOf, withMergeFlags } from "../../work-tree/merge-flags.ts";
import { reportMerge } from "../../work-tree/merge-report.ts";
import { openWorking } from "../../work-tree/workspace.ts";

const command = withMergeFlags(describe("merge", "[<options>] [<commit>...] | --abort | --continue"))
  .option("-m, --message <text>", "use this message", collect)
  .option("-F, --file <file>", "or the one in this file")
  .option("--abort", "go back to before a merge that is not committed")
  .option("--continue", "commit it")
  .option("-q, --quiet", "print less");

export async function run(args: string[], context: Context): Promise<number | undefined> {
  const [flags, revisions] = parse<
    MergeFlags & { message?: string[]; file?: string; abort?: boolean; continue?: boolean }
  >(command, args);
  const [store, working] = await openWorking(context);
  if ((flags.abort || flags.continue) && args.length > 1) throw usageOf(command);
  if (flags.abort) return void (await abortMerge(store, working));
  if (flags.continue) {
    if (!(await store.fs.lstat(`${store.gitDir}/MERGE_HEAD`))) throw fatal("there is no merge in progress");
    return (await import("../changes/commit.ts")).run([], context);
  }
  if (revisions.length === 0) await expandShorthand(store, "@{upstream}");
  const options = {
    ...working,
    ...(await mergeOptionsOf(flags, context)),
    message: await givenMessage(flags, context),
  };
  return reportMerge(
    context,
    merge(
      store,
      revisions.length > 0 ? revisions.map((word) => (word === "-" ? "@{-1}" : word)) : undefined,
      options,
    ),
    flags,
  );
}
