import { Pathspec } from "@packwire/walk";
import type { Context } from "../../context.ts";
import { exitWith, fatal } from "../../exit.ts";
import { collect, describe } from "../../flags/arguments.ts";
import { parseWithPaths } from "../../flags/revision-words.ts";
import { type LogFlags, withLogFlags } from "../../log/flags.ts";
import { expandCounts } from "../../log/selection-flags.ts";
import { LogSession, readRangeAndPaths } from "../../log/session.ts";
import { revisionsOf } from "../../repository/revisions.ts";

const command = withLogFlags(describe("log", "[<options>] [<revision>...] [[--] <path>...]"))
  .option("--follow", "follow one file back through its renames")
  .option("--no-follow", "do not")
  .option(
    "--find-object <object>",
    "show only the changes to or from this blob, tree or submodule commit",
    collect,
  );

/** Magic other than `top` and `literal`. */
const OTHER_MAGIC = /^:(?!\/|\((?:top|literal|,)*\))/;

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, operands, dashed] = parseWithPaths<LogFlags & { follow?: boolean; findObject?: string[] }>(
    command,
    expandCounts(args),
    true,
  );
  const [range, paths, words] = await readRangeAndPaths(context, operands, dashed);
  const isOnePath = words.length === 1 && !OTHER_MAGIC.test(words[0]!);
  if (flags.follow && !isOnePath) throw fatal("--follow requires exactly one path");
  const follows = isOnePath && (flags.follow ?? (await context.config()).getBoolean("log.follow"));
  const { resolve } = await revisionsOf(context);
  const sought =
    flags.findObject &&
    (await Promise.all(
      flags.findObject.map((word) => resolve(word).catch(exitWith(129, "unknown-revision", "not-found"))),
    ));
  const session = await LogSession.create(context, flags, paths, { follows, sought });
  await session.showRange(range, follows ? new Pathspec() : paths, context.signal);
}
