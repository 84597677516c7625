import { diff, reset } from "@packwire/worktree";
import type { Context } from "../../context.ts";
import { describe, oneOf } from "../../flags/arguments.ts";
import { parseWithPaths, splitOperands } from "../../flags/revision-words.ts";
import { runHook } from "../../programs/hooks.ts";
import { summarize } from "../../repository/commit-summary.ts";
import { pathspecOf } from "../../repository/paths.ts";
import { print, printText } from "../../terminal/output.ts";
import { openWorking } from "../../work-tree/workspace.ts";

const MODES = ["soft", "mixed", "hard", "merge", "keep"] as const;

const command = describe(
  "reset",
  "[--soft | --mixed | --hard | --merge | --keep] [-q] [<commit>] | [-q] [<tree-ish>] [--] <path>...",
)
  .option("--soft", "move only HEAD")
  .option("--mixed", "and reset the index")
  .option("--hard", "and the tracked files")
  .option("--merge", "like --hard, but keep unstaged changes")
  .option("--keep", "like --hard, but keep all local changes")
  .option("-q, --quiet", "print only errors");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, operands, dashed] = parseWithPaths<
    Partial<Record<(typeof MODES)[number] | "quiet", boolean>>
  >(command, args);
  const mode = oneOf(flags, ...MODES) ?? "mixed";
  // Only the first word can be a revision, and the paths after it need not exist.
  const [[to], first] = await splitOperands(context, operands.slice(0, 1), dashed && []);
  const [store, working] = await openWorking(context);
  await reset(store, {
    ...working,
    // A mixed reset may change which entries are marked skip-worktree, which the hook is told.
    ...(mode === "mixed" && {
      onIndexWritten: async () => void (await runHook(context, "post-index-change", ["0", "1"])),
    }),
    to,
    mode,
    paths: await pathspecOf(context, [...first, ...operands.slice(1), ...(dashed ?? [])]),
  });
  const { id } = await store.refs.resolve("HEAD");
  if (flags.quiet) return;
  if (mode === "hard" && id) print(`HEAD is now at ${await summarize(context, id)}\n`);
  const { changes = [] } =
    mode === "mixed" ? await diff(store, { ...working, onIndexWritten: undefined, renames: false }) : {};
  if (changes.length > 0)
    printText(
      `Unstaged changes after reset:\n${changes.map(({ status, path }) => `${status}\t${path}\n`).join("")}`,
    );
}
