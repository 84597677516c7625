import { Pathspec } from "@packwire/walk";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe } from "../../flags/arguments.ts";
import { parseWithPaths } from "../../flags/revision-words.ts";
import { type LogFlags, withLogFlags } from "../../log/flags.ts";
import { expandCounts } from "../../log/selection-flags.ts";
import { LogSession, readRangeAndPaths } from "../../log/session.ts";

const command = withLogFlags(describe("log", "[<options>] [<revision>...] [[--] <path>...]"))
  .option("--follow", "follow one file back through its renames")
  .option("--no-follow", "do not");

/** Magic other than `top` and `literal`. */
const OTHER_MAGIC = /^:(?!\/|\((?:top|literal|,)*\))/;

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, operands, dashed] = parseWithPaths<LogFlags & { follow?: boolean }>(
    command,
    expandCounts(args),
    true,
  );
  const [range, paths, words] = await readRangeAndPaths(context, operands, dashed);
  const follows = flags.follow ?? (await context.config()).getBoolean("log.follow");
  const followed =
    follows && words.length === 1 && !OTHER_MAGIC.test(words[0]!) ? paths.items[0]!.path : undefined;
  if (flags.follow && followed === undefined) throw fatal("--follow requires exactly one path");
  const session = await LogSession.create(context, flags, paths, { followed });
  await session.showRange(range, followed === undefined ? paths : new Pathspec(), context.signal);
}
