import { isGitError } from "@packwire/bytes";
import { namesNothing } from "@packwire/graph/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, oneOf } from "../../flags/arguments.ts";
import { looksLikePath, parseWithPaths } from "../../flags/revision-words.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { restoreAndReport, type SideFlags, withSideFlags } from "../../work-tree/restore.ts";
import { type SwitchFlags, switchAndReport, withSwitchFlags } from "../../work-tree/switch.ts";

const command = withSideFlags(
  withSwitchFlags(describe("checkout", "[<options>] [<branch or commit>] | [<tree-ish>] [--] <path>...")),
)
  .option("-b <branch>", "make this branch, and go to it")
  .option("-B <branch>", "and move it if it exists");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, operands, dashed] = parseWithPaths<SwitchFlags & SideFlags & { b?: string; B?: string }>(
    command,
    args,
  );
  const [first, ...rest] = operands;
  if (dashed && rest.length > 0) throw fatal("only one reference is expected before --");
  const { resolve } = await revisionsOf(context);
  const isRevision =
    first !== undefined &&
    (await resolve(first === "-" ? "@{-1}" : first).then(Boolean, (error) =>
      namesNothing(error) ? false : Promise.reject(error),
    ));
  const makesBranch = [flags.b, flags.B, flags.orphan, flags.track, flags.detach].some(
    (flag) => flag !== undefined,
  );
  const side = oneOf(flags, "ours", "theirs");

  if (
    rest.length + (dashed?.length ?? 0) === 0 &&
    !side &&
    (first === undefined || isRevision || dashed || makesBranch || !(await looksLikePath(context, first)))
  ) {
    try {
      // Unlike -b, -B looks at the files even when it stays where it is.
      return await switchAndReport(
        context,
        first ?? (flags.B && "HEAD"),
        flags,
        [flags.b, flags.B],
        undefined,
      );
    } catch (error) {
      // What is neither a revision nor a remote's branch may be a tracked file that has been deleted.
      if (!isGitError(error, "unknown-revision") || dashed || makesBranch) throw error;
    }
  }
  if (makesBranch) throw fatal("cannot update paths and switch to a branch at the same time");
  const source = isRevision || dashed ? first : undefined;
  if (source !== undefined && side)
    throw fatal("--ours and --theirs are for the index, and cannot take a revision");
  const words = dashed ?? (isRevision ? rest : operands);
  return restoreAndReport(context, words, {
    source,
    staged: source !== undefined,
    worktree: true,
    overlay: true,
    unmerged: side ?? (flags.force ? "skip" : undefined),
  });
}
