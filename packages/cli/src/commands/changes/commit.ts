import { isGitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { cleanupMode, commentPrefixOf, commitEncodingOf, withSignOff } from "@packwire/history/internal";
import { parseAuthorDate } from "@packwire/identity";
import { formatDate, type Identity } from "@packwire/object";
import { currentIdentity } from "@packwire/store";
import { findHooks } from "@packwire/store/internal";
import { readCommit } from "@packwire/walk";
import { type CommitOptions, commit } from "@packwire/worktree";
import { indexPathOf } from "@packwire/worktree/internal";
import type { Context } from "../../context.ts";
import { printSummary } from "../../diff/printer.ts";
import { Exit, exitWith, fatal } from "../../exit.ts";
import { collect, describe, parse } from "../../flags/arguments.ts";
import { givenMessage, reviseMessage, signerFor } from "../../programs/editor.ts";
import { commitVariables, runHook } from "../../programs/hooks.ts";
import { shortRef } from "../../remotes/ref-report.ts";
import { summarize } from "../../repository/commit-summary.ts";
import { pathspecOf } from "../../repository/paths.ts";
import { print, printText } from "../../terminal/output.ts";
import { openWorking } from "../../work-tree/workspace.ts";

interface Flags extends Pick<CommitOptions, "all" | "amend" | "allowEmpty" | "allowEmptyMessage"> {
  message?: string[];
  file?: string;
  edit?: boolean;
  author?: string;
  date?: string;
  resetAuthor?: boolean;
  signoff?: boolean;
  cleanup?: string;
  verify?: boolean;
  gpgSign?: string | false;
  postRewrite?: boolean;
  quiet?: boolean;
}

const command = describe("commit", "[<options>] [--] [<path>...]")
  .option("-a, --all", "stage every change to a tracked file first")
  .option("-m, --message <text>", "use this message; each is a paragraph", collect)
  .option("-F, --file <file>", "or the one in this file")
  .option("-e, --edit", "edit the message")
  .option("--no-edit", "do not")
  .option("--amend", "replace the last commit")
  .option("--allow-empty", "allow a commit that changes nothing")
  .option("--allow-empty-message", "or that has no message")
  .option("--author <name and email>", "as `Name <email>`")
  .option("--date <date>", "the author's date")
  .option("--reset-author", "with --amend: take the authorship")
  .option("-s, --signoff", "add a Signed-off-by line")
  .option("--cleanup <mode>", "strip, whitespace, scissors or verbatim")
  .option("-n, --no-verify", "skip the pre-commit and commit-msg hooks")
  .option("--no-post-rewrite", "skip the post-rewrite hook")
  .option("-S, --gpg-sign [key]", "sign the commit")
  .option("--no-gpg-sign", "do not, whatever commit.gpgSign says")
  .option("-q, --quiet", "print no summary");

function authorOf(flags: Flags, config: Config, context: Context): Partial<Identity> {
  const [, name, email] = /^([^<>]*)<([^<>]*)>/.exec(flags.author ?? "") ?? [];
  if (flags.author !== undefined && email === undefined)
    throw fatal(`--author ${quote(flags.author)} is not of the form 'Name <email>'`);
  return {
    ...(flags.resetAuthor && currentIdentity("author", config, context.storeOptions)),
    ...(email !== undefined && { name: name!.trim(), email }),
    ...(flags.date !== undefined && parseAuthorDate(flags.date)),
  };
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, words] = parse<Flags>(command, args);
  const [store, working] = await openWorking(context);
  const config = await context.config();
  const message = await givenMessage(flags, context);
  const edit = flags.edit ?? message === undefined;
  const cleanup = cleanupMode(config, flags.cleanup, edit);
  const verify = flags.verify !== false;
  const before = await store.refs.resolve("HEAD");
  const isPick = await store.refs.read("CHERRY_PICK_HEAD");
  if (flags.resetAuthor && !flags.amend && !isPick)
    throw fatal("--reset-author can be used only with --amend");
  let isEmpty = true;

  const beforeCommit: CommitOptions["beforeCommit"] = async (indexFile, author) => {
    if (!(await runHook(context, "pre-commit", [], "", commitVariables(indexFile, edit, author))))
      throw new Exit(1);
  };
  const editMessage: CommitOptions["editMessage"] = (draft, { indexFile, author, source }) => {
    isEmpty = false;
    const signed = flags.signoff
      ? withSignOff(draft, currentIdentity("committer", config, working), commentPrefixOf(config, draft))
      : draft;
    const variables = commitVariables(indexFile, edit, author);
    return reviseMessage(context, signed, {
      file: "COMMIT_EDITMSG",
      edit,
      source,
      verify,
      cleanup,
      variables,
    });
  };
  const id = await commit(store, {
    ...working,
    ...flags,
    message,
    paths: await pathspecOf(context, words),
    cleanup,
    encoding: commitEncodingOf(config),
    author: authorOf(flags, config, context),
    sign: signerFor(context, config, "commit.gpgSign", flags.gpgSign),
    beforeCommit: verify && (await findHooks(store, "pre-commit")).length > 0 ? beforeCommit : undefined,
    editMessage,
  }).catch(async (error) => {
    if (isEmpty && isGitError(error, "nothing-to-commit"))
      await (await import("./status.ts")).run(["--long"], context);
    return exitWith(1, "nothing-to-commit", "not-found")(error);
  });
  const { parents, author, committer } = await readCommit(store.objects, id);
  await runHook(context, "post-commit", [], "", commitVariables(indexPathOf(store, working), edit, author));
  if (flags.amend && flags.postRewrite !== false)
    await runHook(context, "post-rewrite", ["amend"], `${before.id} ${id}\n`);
  if (flags.quiet) return;

  const { name } = before;
  const isFirst = parents.length === 0 && !flags.amend;
  print(
    `[${name === "HEAD" ? "detached HEAD" : shortRef(name)}${isFirst ? " (root-commit)" : ""} ${await summarize(context, id, "] ")}\n`,
  );
  if (author.name !== committer.name || author.email !== committer.email)
    printText(` Author: ${author.name} <${author.email}>\n`);
  if (flags.date !== undefined || ((flags.amend || isPick) && !flags.resetAuthor))
    print(` Date: ${formatDate(author)}\n`);
  if (parents.length < 2) await printSummary(context, parents[0], id, { shortstat: true });
}
