import { type RemoveOptions, remove } from "@packwire/worktree";
import type { Context } from "../../context.ts";
import { exitWith } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { pathspecOf } from "../../repository/paths.ts";
import { printText } from "../../terminal/output.ts";
import { openWorking } from "../../work-tree/workspace.ts";

const command = describe("rm", "[<options>] [--] <path>...")
  .option("--cached", "remove from the index only")
  .option("-f, --force", "even if changes would be lost")
  .option("-r", "remove what is in directories")
  .option("--ignore-unmatch", "a path that is not tracked is no error")
  .option("-n, --dry-run", "change nothing")
  .option("-q, --quiet", "do not list what is removed");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, words] = parse<RemoveOptions & { r?: boolean; ignoreUnmatch?: boolean; quiet?: boolean }>(
    command,
    args,
  );
  const [store, working] = await openWorking(context);
  const options = { ...working, ...flags, recursive: flags.r, ignoreUnmatched: flags.ignoreUnmatch };
  const removed = await remove(store, await pathspecOf(context, words), options).catch(
    exitWith(1, "local-changes"),
  );
  if (!flags.quiet) for (const path of removed) printText(`rm '${path}'\n`);
}
