import { quote } from "@packwire/bytes";
import { type AddOptions, add } from "@packwire/worktree";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { pathspecOf } from "../../repository/paths.ts";
import { printError, printText } from "../../terminal/output.ts";
import { openWorking } from "../../work-tree/workspace.ts";

interface Flags extends Pick<AddOptions, "update" | "force" | "intentToAdd" | "renormalize" | "dryRun"> {
  all?: boolean;
  ignoreRemoval?: boolean;
  verbose?: boolean;
  chmod?: string;
}

const command = describe("add", "[<options>] [--] <path>...")
  .option("-A, --all", "with no path, stage the whole work tree")
  .option("--no-all", "stage no removal")
  .option("--ignore-removal", "the same")
  .option("-u, --update", "stage only what is tracked")
  .option("-f, --force", "add ignored files too")
  .option("-N, --intent-to-add", "record only that the files will be added")
  .option("--renormalize", "convert every tracked file afresh")
  .option("--chmod <(+|-)x>", "stage the files as executable, or not")
  .option("-n, --dry-run", "change nothing")
  .option("-v, --verbose", "list what is staged");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, words] = parse<Flags>(command, args);
  if (flags.all && flags.update) throw fatal("-A and -u cannot be used together");
  if (!/^[+-]x$/.test(flags.chmod ?? "+x")) throw fatal("--chmod takes +x or -x");
  const [store, working] = await openWorking(context);
  if (words.length === 0 && !flags.all && !flags.update) {
    printError("Nothing specified, nothing added.\n");
    return 0;
  }
  const removals = flags.all !== false && !flags.ignoreRemoval;
  const { staged, ignored, refused } = await add(store, await pathspecOf(context, words), {
    ...working,
    ...flags,
    removals,
    executable: flags.chmod === undefined ? undefined : flags.chmod === "+x",
  });
  if (flags.verbose || flags.dryRun)
    for (const { action, path } of staged) printText(`${action} '${path}'\n`);
  if (ignored.length > 0)
    throw new Exit(
      1,
      `${ignored.map(quote).join(", ")} ${ignored.length > 1 ? "are" : "is"} ignored: use -f to add it all the same`,
    );
  return refused ? 1 : 0;
}
