import { quote } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import { cleanupMode, commitEncodingOf } from "@packwire/history/internal";
import type { MergeBranchOptions } from "@packwire/worktree";
import { indexPathOf, parseMergeWord } from "@packwire/worktree/internal";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { Exit, fatal } from "../exit.ts";
import { collect, wholeNumber } from "../flags/arguments.ts";
import { reviseMessage, signerFor } from "../programs/editor.ts";
import { commitVariables, runHook } from "../programs/hooks.ts";
import { isTerminal } from "../terminal/output.ts";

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
      (await import("../programs/signer.ts")).configuredVerifier(store, config, context)!(signed),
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
