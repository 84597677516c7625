import { checkFreeToSwitch } from "@packwire/worktree/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { type SwitchFlags, switchAndReport, withSwitchFlags } from "../../work-tree/switch.ts";

const command = withSwitchFlags(describe("switch", "[<options>] [<branch>]"))
  .option("-c, --create <branch>", "make this branch, and go to it")
  .option("-C, --force-create <branch>", "and move it if it exists")
  .option("--discard-changes", "the same as --force");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [target]] = parse<
    SwitchFlags & { create?: string; forceCreate?: string; discardChanges?: boolean }
  >(command, args, 0, 1);
  const isOrphan = flags.orphan !== undefined;
  if (target === undefined && !flags.detach && !isOrphan && (flags.create ?? flags.forceCreate) === undefined)
    throw fatal("missing branch or commit argument");
  if (target !== undefined && isOrphan) throw fatal("--orphan cannot take a start");
  await checkFreeToSwitch(await context.store(), context.storeOptions);
  return switchAndReport(
    context,
    isOrphan ? null : target,
    { ...flags, force: flags.force || flags.discardChanges },
    [flags.create, flags.forceCreate],
    false,
  );
}
