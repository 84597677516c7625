import type { RestoreOptions } from "@packwire/worktree";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, oneOf, parse } from "../../flags/arguments.ts";
import { restoreAndReport, type SideFlags, withSideFlags } from "../../work-tree/restore.ts";

const command = withSideFlags(describe("restore", "[<options>] [--] <path>..."))
  .option("-s, --source <tree-ish>", "take the content from here")
  .option("-S, --staged", "restore the index")
  .option("-W, --worktree", "restore the files, as is the default without -S")
  .option("--overlay", "remove nothing")
  .option("--no-overlay", "remove what the source lacks, as is the default")
  .option("--ignore-unmerged", "pass over unmerged paths")
  .option("-q, --quiet", "has no effect");

export function run(args: string[], context: Context): Promise<number> {
  const [flags, words] = parse<RestoreOptions & SideFlags & { ignoreUnmerged?: boolean }>(command, args);
  const side = oneOf(flags, "ours", "theirs");
  if (side && flags.staged) throw fatal("--ours and --theirs cannot be used with --staged");
  return restoreAndReport(context, words, {
    ...flags,
    unmerged: (flags.source === undefined ? side : undefined) ?? (flags.ignoreUnmerged ? "skip" : undefined),
  });
}
