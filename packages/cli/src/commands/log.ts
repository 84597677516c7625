import { describe } from "../arguments.ts";
import type { Context } from "../context.ts";
import { type LogFlags, withLogFlags } from "../log/printer.ts";
import { expandCounts, selectCommits } from "../log/selection.ts";
import { LogSession, readRangeAndPaths } from "../log/session.ts";
import { parseWithPaths } from "../revision-words.ts";

const command = withLogFlags(describe("log", "[<options>] [<revision>...] [[--] <path>...]"));

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, operands, dashed] = parseWithPaths<LogFlags>(command, expandCounts(args), true);
  const [range, paths] = await readRangeAndPaths(context, operands, dashed);
  const session = await LogSession.create(context, flags, paths);
  for await (const commit of selectCommits(session.history, range, flags, {
    paths,
    signal: context.signal,
    mailmap: session.printer.settings.mailmap,
  }))
    await session.show(commit);
}
