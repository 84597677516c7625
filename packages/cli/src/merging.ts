import { quote } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import type { MergeBranchOptions, MergeOutcome } from "@packwire/worktree";
import {
  chooseStrategy,
  cleanupMode,
  commitEncodingOf,
  indexPathOf,
  parseMergeWord,
  withMergeDefaults,
} from "@packwire/worktree/internal";
import type { Command } from "commander";
import { collect, wholeNumber } from "./arguments.ts";
import type { Context } from "./context.ts";
import { printSummary } from "./diff/printer.ts";
import { reviseMessage, signerFor } from "./editor.ts";
import { Exit, fatal } from "./exit.ts";
import { commitVariables, runHook } from "./hooks.ts";
import { idFormatter } from "./naming.ts";
import { flush, forTerminal, isTerminal, print, printError } from "./output.ts";
import { exitWith } from "./working.ts";

/** The flags that `merge` and `pull` share. */
export interface MergeFlags
  extends Pick<MergeBranchOptions, "commit" | "squash" | "allowUnrelatedHistories" | "verifySignatures"> {
  autostash?: boolean;
  log?: string | false;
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
    .option("--no-squash", "do not")
    .option("--autostash", "put local changes aside until the merge is over")
    .option("--no-autostash", "do not")
    .option("--verify-signatures", "merge only commits that have trusted signatures")
    .option("--no-verify-signatures", "do not check")
    .option("--log [n]", "list the merged commits in the message")
    .option("--no-log", "do not")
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
  const { strategy, commit, squash, allowUnrelatedHistories, verifySignatures, log } = flags;
  const store = await context.store();
  if (strategy !== undefined && !parseMergeWord(`-s${strategy}`))
    throw new Exit(1, `the merge strategy ${quote(strategy)} is not supported`);
  if (squash && commit) throw fatal("--squash and --commit cannot be used together");
  const verify = flags.verify !== false;
  const edit =
    flags.edit ??
    parseBoolean(
      context.env.GIT_MERGE_AUTOEDIT ?? String(isTerminal(0) && isTerminal(1) && !("message" in flags)),
    ) ??
    false;
  const cleanup = cleanupMode(config, undefined, edit);
  const variables = commitVariables(indexPathOf(store, context), edit);
  const options: MergeBranchOptions = {
    ...{ commit, squash, allowUnrelatedHistories, verifySignatures, cleanup },
    fastForward: flags.ffOnly ? "only" : flags.ff,
    autoStash: flags.autostash,
    log: log
      ? wholeNumber(log, "--log")
      : log === undefined
        ? log
        : parseMergeWord(log === "" ? "--log" : "--no-log")!.log,
    keepOurs: strategy === undefined ? undefined : strategy === "ours",
    encoding: commitEncodingOf(config),
    sign: signerFor(context, config, "commit.gpgSign", flags.gpgSign),
    verifier: async (signed) =>
      (await import("./signing.ts")).configuredVerifier(store, config, context)!(signed),
    async beforeCommit(message) {
      if (verify && !(await runHook(context, "pre-merge-commit", [], "", variables)))
        throw new Exit(1, "the merge is not committed: use commit to finish it");
      return reviseMessage(context, message, {
        file: "MERGE_MSG",
        edit,
        source: ["merge"],
        verify,
        cleanup,
        variables,
      });
    },
  };
  for (const word of flags.strategyOption ?? []) {
    const meaning = parseMergeWord(`-X${word}`);
    if (!meaning) throw fatal(`unknown or unsupported strategy option ${quote(word)}`);
    Object.assign(options, meaning);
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
