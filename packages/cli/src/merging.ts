import { quote } from "@packwire/bytes/internal";
import { parseBoolean } from "@packwire/config";
import type { MergeBranchOptions, MergeOutcome } from "@packwire/worktree";
import type { Command } from "commander";
import { collect } from "./arguments.ts";
import type { Context } from "./context.ts";
import { printSummary } from "./diff/printer.ts";
import { reviseMessage, signerFor } from "./editor.ts";
import { Exit, fatal } from "./exit.ts";
import { runHook } from "./hooks.ts";
import { idFormatter } from "./naming.ts";
import { flush, forTerminal, isTerminal, print, printError } from "./output.ts";
import { exitWith } from "./working.ts";

/** The flags that `merge` and `pull` share. */
export interface MergeFlags
  extends Pick<MergeBranchOptions, "commit" | "squash" | "allowUnrelatedHistories"> {
  ff?: boolean;
  ffOnly?: boolean;
  edit?: boolean;
  strategy?: string;
  strategyOption?: string[];
  stat?: boolean;
  verify?: boolean;
  gpgSign?: string | false;
  quiet?: boolean;
}

export function withMergeFlags(command: Command): Command {
  return command
    .option("--ff", "fast-forward if that can be done")
    .option("--no-ff", "always make a merge commit")
    .option("--ff-only", "never make one")
    .option("--commit", "commit a clean merge")
    .option("--no-commit", "stop before committing")
    .option("--squash", "stage the result as an ordinary change")
    .option("-e, --edit", "edit the message")
    .option("--no-edit", "do not")
    .option("-s, --strategy <name>", "ort, or ours to keep this side's tree")
    .option("-X, --strategy-option <option>", "ours, theirs, no-renames or find-renames=<n>%", collect)
    .option("--allow-unrelated-histories", "merge even if there is no common ancestor")
    .option("--stat", "show what has changed")
    .option("-n, --no-stat", "do not")
    .option("--no-verify", "skip the pre-merge-commit and commit-msg hooks")
    .option("-S, --gpg-sign [key]", "sign the commit")
    .option("--no-gpg-sign", "do not, whatever commit.gpgSign says");
}

export async function mergeOptionsOf(flags: MergeFlags, context: Context): Promise<MergeBranchOptions> {
  const config = await context.config();
  const { strategy = "ort", commit, squash, allowUnrelatedHistories } = flags;
  if (!/^(?:ort|recursive|octopus|ours)$/.test(strategy))
    throw new Exit(1, `the merge strategy ${quote(strategy)} is not supported`);
  if (squash && commit) throw fatal("--squash and --commit cannot be used together");
  const verify = flags.verify !== false;
  const edit =
    flags.edit ??
    parseBoolean(
      context.env.GIT_MERGE_AUTOEDIT ?? String(isTerminal(0) && isTerminal(1) && !("message" in flags)),
    ) ??
    false;
  const options: MergeBranchOptions = {
    ...{ commit, squash, allowUnrelatedHistories },
    fastForward: flags.ffOnly ? "only" : flags.ff,
    keepOurs: strategy === "ours",
    sign: signerFor(context, config, "commit.gpgSign", flags.gpgSign),
    async beforeCommit(message) {
      if (verify && !(await runHook(context, "pre-merge-commit")))
        throw new Exit(1, "the merge is not committed: use commit to finish it");
      return reviseMessage(context, message, { file: "MERGE_MSG", edit, source: ["merge"], verify });
    },
  };
  for (const word of flags.strategyOption ?? []) {
    const threshold = /^(?:find-renames|rename-threshold)=(\d+)%$/.exec(word)?.[1];
    if (word === "ours" || word === "theirs") options.favor = word;
    else if (word === "no-renames" || word === "find-renames" || threshold)
      options.renames = threshold ? { threshold: Number(threshold) } : word !== "no-renames";
    else throw fatal(`unknown or unsupported strategy option ${quote(word)}`);
  }
  return options;
}

/** Waits for a merge, says how it went, and returns git's status for that. */
export async function reportMerge(
  context: Context,
  merging: Promise<MergeOutcome>,
  flags: MergeFlags,
): Promise<number> {
  const { status, before, after, merged, messages } = await merging
    .catch(exitWith(2, "conflict"))
    .catch(exitWith(1, "local-changes", "unknown-revision", "wrong-type", "nothing-to-commit"));
  const say = (text: string): unknown => flags.quiet || print(`${text}\n`);
  const showId = await idFormatter(context, "");
  for (const message of messages) print(`${forTerminal(message)}\n`);
  if (status === "up-to-date")
    say(flags.squash ? "Already up to date. (nothing to squash)" : "Already up to date.");
  if (flags.squash && status !== "up-to-date") say("Squash commit -- not updating HEAD");
  if (status === "conflicts") print("Automatic merge failed; fix conflicts and then commit the result.\n");
  if (status === "staged" && !flags.quiet)
    printError("Automatic merge went well; stopped before committing as requested\n");
  if (before && (status === "fast-forward" || status === "merged")) {
    const strategy = flags.strategy === "ours" ? "ours" : merged.length > 1 ? "octopus" : "ort";
    say(
      status === "merged"
        ? `Merge made by the '${strategy}' strategy.`
        : `Updating ${await showId(before)}..${await showId(after)}\nFast-forward`,
    );
    if (!flags.quiet && (flags.stat ?? (await context.config()).getBoolean("merge.stat") ?? true))
      await printSummary(context, before, after, { stat: "" });
    flush();
    await runHook(context, "post-merge", ["0"]);
  }
  return Number(status === "conflicts");
}
