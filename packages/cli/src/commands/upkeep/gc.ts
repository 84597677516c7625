import { parseExpiry } from "@packwire/identity";
import { gc } from "@packwire/upkeep";
import type { Context } from "../../context.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { gcOptions } from "../../programs/upkeep.ts";

const command = describe("gc", "[<options>]")
  .option("--prune [date]", "remove unreachable objects that are older than this (default: 2 weeks ago)")
  .option("--no-prune", "remove none")
  .option("--aggressive", "search for every delta afresh")
  .option("--auto", "do nothing unless there is much to do")
  .option("-q, --quiet", "show no progress");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags] = parse<{ prune?: string | false; aggressive?: boolean; auto?: boolean; quiet?: boolean }>(
    command,
    args,
    0,
    0,
  );
  const prune = flags.prune === false ? false : flags.prune ? parseExpiry(flags.prune) : undefined;
  await gc(await context.store(), { ...flags, prune, ...(await gcOptions(context, flags)) });
}
