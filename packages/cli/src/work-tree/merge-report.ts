import { parseBoolean } from "@packwire/config";
import type { MergeOutcome } from "@packwire/worktree";
import { chooseStrategy, withMergeDefaults } from "@packwire/worktree/internal";
import type { Context } from "../context.ts";
import { printSummary } from "../diff/printer.ts";
import { exitWith } from "../exit.ts";
import { runHook } from "../programs/hooks.ts";
import { idFormatter } from "../repository/revisions.ts";
import { flush, forTerminal, print, printError } from "../terminal/output.ts";
import { type MergeFlags, mergeOptionsOf } from "./merge-flags.ts";

/** Waits for a merge, says how it went, and returns git's status for that. */
export async function reportMerge(
  context: Context,
  merging: Promise<MergeOutcome>,
  flags: MergeFlags,
): Promise<number> {
  const { status, before, after, merged, messages } = await merging
    .catch(exitWith(2, "conflict"))
    .catch(exitWith(1, "local-changes", "unknown-revision", "wrong-type", "nothing-to-commit"));
  const config = await context.config();
  const { name } = await (await context.store()).refs.resolve("HEAD");
  const { squash, keepOurs } = withMergeDefaults(config, name, await mergeOptionsOf(flags, context));
  const say = (text: string): unknown => flags.quiet || print(`${text}\n`);
  const showId = await idFormatter(context, "");
  for (const message of messages) print(`${forTerminal(message)}\n`);
  if (status === "up-to-date")
    say(squash ? "Already up to date. (nothing to squash)" : "Already up to date.");
  if (squash && status !== "up-to-date") {
    say("Squash commit -- not updating HEAD");
    await runHook(context, "post-merge", ["1"]);
  }
  if (status === "conflicts") print("Automatic merge failed; fix conflicts and then commit the result.\n");
  if (status === "staged" && !flags.quiet)
    printError("Automatic merge went well; stopped before committing as requested\n");
  if (before && (status === "fast-forward" || status === "merged")) {
    const strategy = chooseStrategy(config, merged.length, keepOurs);
    say(
      status === "merged"
        ? `Merge made by the '${strategy}' strategy.`
        : `Updating ${await showId(before)}..${await showId(after)}\nFast-forward`,
    );
    const stat = config.entries.findLast(({ key }) => /^merge\.(?:diff)?stat$/.test(key));
    if (!flags.quiet && (flags.stat ?? (!stat || parseBoolean(stat.value) !== false)))
      await printSummary(context, before, after, { stat: "" });
    flush();
    await runHook(context, "post-merge", ["0"]);
  }
  return Number(status === "conflicts");
}
