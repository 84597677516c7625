import { writeFile } from "node:fs/promises";
import { encodeText } from "@packwire/bytes";
import { fileError } from "@packwire/bytes/node";
import { diffTrees } from "@packwire/diff";
import { listFiles } from "@packwire/diff/internal";
import { makeDirectories } from "@packwire/fs";
import { resolvePath } from "@packwire/fs/internal";
import type { RevisionRange } from "@packwire/graph";
import {
  formatSeries,
  MAIL_WIDTH,
  mailPrefixes,
  refuseMailSettings,
  selectCommits,
} from "@packwire/history/internal";
import type { CommitNode, Pathspec } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";
import type { Context } from "../../context.ts";
import { type DiffFlags, withPatchFlags } from "../../diff/flags.ts";
import { type MailFlags, mailOptionsOf, overruledSettings, withMailFlags } from "../../diff/mail-flags.ts";
import { DiffPrinter } from "../../diff/printer.ts";
import { fatal } from "../../exit.ts";
import { describe, wholeNumber } from "../../flags/arguments.ts";
import { parseWithPaths } from "../../flags/revision-words.ts";
import { expandCounts, selectionOf } from "../../log/selection-flags.ts";
import { readRangeAndPaths } from "../../log/session.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { print } from "../../terminal/output.ts";

interface Flags extends MailFlags, Omit<DiffFlags, "stat"> {
  stat?: string | false;
  stdout?: boolean;
  outputDirectory?: string;
  numberedFiles?: boolean;
  quiet?: boolean;
  root?: boolean;
  maxCount?: string;
  skip?: string;
}

const command = withPatchFlags(
  withMailFlags(describe("format-patch", "[<options>] [<since> | <revision range>] [[--] <path>...]"))
    .option("--stdout", "print a mailbox, and write no files")
    .option("-o, --output-directory <directory>", "or write them here")
    .option("--numbered-files", "and name them by number alone")
    .option("-q, --quiet", "do not list them")
    .option("--root", "a lone revision stands for all its history")
    .option("--max-count <n>", "take only this many of the newest commits; also -<n>")
    .option("--skip <n>", "leave out this many first"),
)
  .option("-p, --no-stat", "leave out the diffstat")
  .option("--no-binary", "only say that binary files differ");

/** A lone revision means the commits since it, unless a number of them or the root is asked for. */
async function rangeOf(context: Context, given: RevisionRange, flags: Flags): Promise<RevisionRange> {
  const ids = [...given.include.map(({ id }) => id), ...given.exclude];
  if (ids.length !== 1 || flags.root || flags.maxCount !== undefined) return given;
  return { include: [{ id: await (await revisionsOf(context)).resolve("HEAD") }], exclude: ids };
}

/** Gives the text of a commit's changes, and says whether that has a diffstat. */
async function changesOf(
  context: Context,
  flags: Flags,
  paths: Pathspec,
): Promise<{ hasStat: boolean; describe(commit: CommitNode): Promise<string> }> {
  const { objects } = await revisionsOf(context);
  const isUsual =
    flags.stat === undefined && !(flags.raw || flags.numstat || flags.shortstat || flags.summary);
  const stat = isUsual ? "" : flags.stat === false ? undefined : flags.stat;
  const isPrefixed = flags.prefix === false || flags.defaultPrefix;
  const [srcPrefix, dstPrefix] = isPrefixed ? [] : mailPrefixes(await context.config());
  const printer = await DiffPrinter.create(
    context,
    {
      srcPrefix,
      dstPrefix,
      binary: true,
      textconv: false,
      submodule: "short",
      summary: isUsual,
      ...flags,
      stat,
      patch: true,
    },
    { widths: { line: stat ? wholeNumber(stat, "--stat") : MAIL_WIDTH } },
  );
  const options = { paths, renames: false, signal: context.signal };
  return {
    hasStat: stat !== undefined,
    async describe({ tree, parents: [parent] }) {
      const found = await diffTrees(objects, parent, tree, options);
      const changes = await printer.patches.selector.select(
        objects,
        found,
        listFiles(objects, parent, options),
      );
      let text = "";
      for await (const piece of printer.format({ blobs: objects }, changes)) text += piece;
      return text;
    },
  };
}

function writeMail(path: string, text: string): Promise<void> {
  return writeFile(path, encodeText(text)).catch((cause) => Promise.reject(fileError(cause, "write", path)));
}

export async function run(args: string[], context: Context): Promise<undefined> {
  // Here `-n` takes no number.
  const words = expandCounts(args.map((word) => (word === "-n" ? "--numbered" : word)));
  const [flags, operands, dashed] = parseWithPaths<Flags>(command, words, true);
  if (flags.stdout && flags.outputDirectory !== undefined)
    throw fatal("--stdout and -o cannot be used together");
  if (flags.extDiff) throw fatal("format-patch does not support --ext-diff");
  const [given, paths] = await readRangeAndPaths(context, operands, dashed);
  const { fs, signal } = context;
  const [config, revisions] = [await context.config(), await revisionsOf(context)];
  const selection = selectionOf({ maxCount: flags.maxCount, skip: flags.skip, merges: false, reverse: true });
  const commits: CommitNode[] = [];
  for await (const commit of selectCommits(
    await revisions.history(),
    await rangeOf(context, given, flags),
    selection,
    { paths, signal },
  ))
    commits.push(commit);
  refuseMailSettings(config, commits.length, overruledSettings(flags));

  const options = await mailOptionsOf(flags, context);
  const store = await asReplaced(
    { ...(await context.store()), objects: await context.objects() },
    context.env,
  );
  const source = {
    ...context.storeOptions,
    ...(await changesOf(context, flags, paths)),
    store,
    config,
    signal,
  };
  const directory = flags.stdout
    ? undefined
    : (flags.outputDirectory ?? config.get("format.outputDirectory"));
  if (directory) await makeDirectories(fs, resolvePath(await fs.realpath("."), directory));
  let count = 0;
  // Only a mailbox needs its messages escaped.
  for await (const { fileName, text } of formatSeries(
    source,
    commits,
    flags.stdout ? options : { ...options, mboxrd: false },
  )) {
    const name = flags.numberedFiles ? String((options.startNumber ?? 1) + count) : fileName;
    const path = directory ? directory.replace(/\/?$/, "/") + name : name;
    if (flags.stdout) print(count > 0 ? `\n${text}` : text);
    else await writeMail(path, text);
    if (!flags.stdout && !flags.quiet) print(`${path}\n`);
    count++;
  }
}
