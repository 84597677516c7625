import { isGitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import type { Config } from "@packwire/config";
import { readCommit } from "@packwire/graph";
import { formatDate, type Identity } from "@packwire/object";
import { currentIdentity } from "@packwire/store";
import { findHooks, parseMoment } from "@packwire/store/internal";
import { type CommitOptions, commit } from "@packwire/worktree";
import { collect, describe, parse } from "../arguments.ts";
import type { Context } from "../context.ts";
import { printSummary } from "../diff/printer.ts";
import { givenMessage, reviseMessage, signerFor } from "../editor.ts";
import { Exit, fatal } from "../exit.ts";
import { runHook } from "../hooks.ts";
import { print, printText } from "../output.ts";
import { shortRef } from "../ref-report.ts";
import { exitWith, openWorking, pathspecOf, summarize } from "../working.ts";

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
  .option("--cleanup <mode>", "strip, whitespace or verbatim")
  .option("-n, --no-verify", "skip the pre-commit and commit-msg hooks")
  .option("-S, --gpg-sign [key]", "sign the commit")
  .option("--no-gpg-sign", "do not, whatever commit.gpgSign says")
  .option("-q, --quiet", "print no summary");

function withSignOff(message: string, { name, email }: Identity): string {
  const line = `Signed-off-by: ${name} <${email}>\n`;
  if (message.endsWith(`\n${line}`)) return message;
  const endsInTrailers = /\n\n(?:[\w-]+:.*\n(?:[ \t].*\n)*)+$/.test(message);
  return `${message || "\n"}${endsInTrailers ? "" : "\n"}${line}`;
}

function authorOf(flags: Flags, config: Config, context: Context): Partial<Identity> {
  const [, name, email] = /^([^<>]*)<([^<>]*)>/.exec(flags.author ?? "") ?? [];
  if (flags.author !== undefined && email === undefined)
    throw fatal(`--author ${quote(flags.author)} is not of the form 'Name <email>'`);
  return {
    ...(flags.resetAuthor && currentIdentity("author", config, context.storeOptions)),
    ...(email !== undefined && { name: name!.trim(), email }),
    ...(flags.date !== undefined && parseMoment(flags.date)),
  };
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, words] = parse<Flags>(command, args);
  const [store, working] = await openWorking(context);
  const config = await context.config();
  const cleanup = flags.cleanup ?? config.get("commit.cleanup") ?? "default";
  if (!/^(?:default|strip|whitespace|verbatim)$/.test(cleanup))
    throw fatal(`unknown or unsupported cleanup mode ${quote(cleanup)}`);
  const message = await givenMessage(flags, context);
  const verify = flags.verify !== false;
  const source =
    message !== undefined
      ? ["message"]
      : flags.amend
        ? ["commit", "HEAD"]
        : (await store.fs.lstat(`${store.gitDir}/MERGE_MSG`))
          ? ["merge"]
          : [];
  let isEmpty = true;

  async function beforeCommit(indexFile: string): Promise<void> {
    if (!(await runHook(context, "pre-commit", [], "", { GIT_INDEX_FILE: indexFile }))) throw new Exit(1);
  }
  function editMessage(draft: string): Promise<string> {
    isEmpty = false;
    const signed = flags.signoff ? withSignOff(draft, currentIdentity("committer", config, working)) : draft;
    return reviseMessage(context, signed, {
      file: "COMMIT_EDITMSG",
      edit: flags.edit ?? message === undefined,
      source,
      verify,
      strip: cleanup === "default" ? undefined : cleanup === "strip",
    });
  }
  const id = await commit(store, {
    ...working,
    ...flags,
    message,
    paths: await pathspecOf(context, words),
    verbatim: cleanup === "verbatim",
    author: authorOf(flags, config, context),
    sign: signerFor(context, config, "commit.gpgSign", flags.gpgSign),
    beforeCommit: verify && (await findHooks(store, "pre-commit")).length > 0 ? beforeCommit : undefined,
    editMessage,
  }).catch(async (error) => {
    if (isEmpty && isGitError(error, "nothing-to-commit"))
      await (await import("./status.ts")).run(["--long"], context);
    return exitWith(1, "nothing-to-commit", "not-found")(error);
  });
  await runHook(context, "post-commit");
  if (flags.quiet) return;

  const { parents, author, committer } = await readCommit(store.objects, id);
  const { name } = await store.refs.resolve("HEAD");
  const isFirst = parents.length === 0 && !flags.amend;
  print(
    `[${name === "HEAD" ? "detached HEAD" : shortRef(name)}${isFirst ? " (root-commit)" : ""} ${await summarize(context, id, "] ")}\n`,
  );
  if (author.name !== committer.name || author.email !== committer.email)
    printText(` Author: ${author.name} <${author.email}>\n`);
  if (flags.date !== undefined || (flags.amend && !flags.resetAuthor))
    print(` Date: ${formatDate(author)}\n`);
  if (parents.length < 2) await printSummary(context, parents[0], id, { shortstat: true });
}
