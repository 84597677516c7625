import { quote } from "@packwire/bytes";
import { status } from "@packwire/worktree";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { describeDetached, followingOf } from "../../refs/head.ts";
import { fromPrefix, pathFormatter, pathspecOf } from "../../repository/paths.ts";
import { print } from "../../terminal/output.ts";
import { formatLong, formatShort, formatVersion2 } from "../../work-tree/status-output.ts";
import { viewProgress } from "../../work-tree/status-progress.ts";
import { openWorking } from "../../work-tree/workspace.ts";

interface Flags {
  short?: boolean;
  long?: boolean;
  porcelain?: string;
  branch?: boolean;
  null?: boolean;
  untrackedFiles?: string;
  ignored?: string;
  renames?: boolean;
}

const command = describe("status", "[<options>] [--] [<path>...]")
  .option("-s, --short", "print two letters and a path for each change")
  .option("--long", "print for people")
  .option("--porcelain [version]", "print for programs: v1 or v2")
  .option("-b, --branch", "with the branch and its upstream")
  .option("-z, --null", "end entries with NUL, and do not quote")
  .option("-u, --untracked-files [mode]", "no, normal or all")
  .option("--ignored [mode]", "list ignored files too: traditional or no")
  .option("--renames", "pair deleted files with new ones")
  .option("--no-renames", "do not");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, words] = parse<Flags>(command, args);
  const config = await context.config();
  const untracked = flags.untrackedFiles === "" ? "all" : flags.untrackedFiles;
  if (untracked !== undefined && untracked !== "no" && untracked !== "normal" && untracked !== "all")
    throw fatal(`invalid untracked files mode ${quote(untracked)}`);
  if (!/^(?:|traditional|no)$/.test(flags.ignored ?? ""))
    throw fatal(`unknown or unsupported ignored mode ${quote(flags.ignored!)}`);
  if (!/^(?:v?[12])?$/.test(flags.porcelain ?? ""))
    throw fatal(`unsupported porcelain version ${quote(flags.porcelain!)}`);
  const [store, working] = await openWorking(context);
  const found = await status(store, {
    ...working,
    paths: await pathspecOf(context, words),
    untracked,
    ignored: (flags.ignored ?? "no") !== "no",
    renames: flags.renames,
  });

  const nul = Boolean(flags.null);
  const isPorcelain = flags.porcelain !== undefined || (nul && !flags.short);
  const isVersion2 = flags.porcelain?.endsWith("2");
  const isLong = !isPorcelain && !(flags.short ?? (!flags.long && config.getBoolean("status.short")));
  const branch = flags.branch ?? (!isPorcelain && config.getBoolean("status.branch")) ?? false;
  const prefix =
    (isPorcelain && !isVersion2) || config.getBoolean("status.relativePaths") === false
      ? ""
      : await context.prefix();
  const quoted = await pathFormatter(context);
  const view = {
    status: found,
    following: branch || isLong ? await followingOf(context, found.branch, found.head) : undefined,
    stashes: config.getBoolean("status.showStash") ? (await store.refs.readLog("refs/stash")).length : 0,
    showPath: (path: string) => quoted(fromPrefix(path, prefix)),
  };
  if (!isLong)
    return void print(
      isVersion2 ? formatVersion2(view, branch, nul, store.hash) : formatShort(view, branch, nul),
    );
  const { heading, paragraphs } = await viewProgress(
    context,
    found.changes.some(({ conflict }) => conflict),
  );
  const detached = found.branch ? undefined : (heading ?? (await describeDetached(context)));
  const shown = untracked ?? config.getBooleanOr("status.showUntrackedFiles", "normal", "all");
  print(formatLong(view, detached, paragraphs, shown !== "no" && shown !== false));
}
