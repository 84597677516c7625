import { createTag, deleteTag } from "@packwire/graph";
import { cleanMessage, commentPrefixOf, matchingShortNames } from "@packwire/history/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { collect, describe, usageOf, wholeNumber } from "../../flags/arguments.ts";
import { givenMessage, reviseMessage, signerFor } from "../../programs/editor.ts";
import { atomsOf, refFormatter } from "../../refs/fields.ts";
import { chooseRefs, parseListing, withListingFlags } from "../../refs/list-flags.ts";
import { idFormatter } from "../../repository/revisions.ts";
import { print, printText, reportFailure } from "../../terminal/output.ts";

interface Flags {
  list?: boolean;
  n?: string;
  delete?: boolean;
  annotate?: boolean;
  message?: string[];
  file?: string;
  edit?: boolean;
  sign?: boolean;
  localUser?: string;
  force?: boolean;
}

const command = withListingFlags(
  describe(
    "tag",
    "[-a | -s] [-f] [-m <message> | -F <file>] <name> [<object>] | -d <name>... | [-l] [-n<lines>] [<pattern>...]",
  ),
)
  .option("-l, --list", "list the tags")
  .option("-n <lines>", "with this many lines of each message")
  .option("-d, --delete", "delete them")
  .option("-a, --annotate", "make an annotated tag")
  .option("-m, --message <text>", "with this message", collect)
  .option("-F, --file <file>", "or the one in this file")
  .option("-e, --edit", "edit the message")
  .option("-s, --sign", "sign the tag")
  .option("--no-sign", "do not, whatever tag.gpgSign says")
  .option("-u, --local-user <key>", "sign it with this key")
  .option("-f, --force", "replace a tag of the same name");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, operands, isFiltered] = parseListing<Flags>(
    command,
    args.map((word) => (word === "-n" ? "-n1" : word)),
  );
  const store = await context.store();
  const config = await context.config();
  const showId = await idFormatter(context, "");
  let status = 0;

  if (flags.delete) {
    for (const name of operands)
      status |= await reportFailure(async () =>
        print(`Deleted tag '${name}' (was ${await showId(await deleteTag(store, name))})\n`),
      );
  } else if (flags.list || flags.n !== undefined || isFiltered || operands.length === 0) {
    if (flags.annotate || flags.message || flags.file !== undefined || flags.force) throw usageOf(command);
    const atoms = atomsOf(context, store, config);
    const lines = flags.n === undefined ? 0 : wholeNumber(flags.n, "-n");
    const format = refFormatter(
      flags.format ??
        (lines ? `%(align:15)%(refname:lstrip=2)%(end) %(contents:lines=${lines})` : "%(refname:lstrip=2)"),
      atoms,
    );
    const refs = matchingShortNames(
      await store.refs.list({ prefix: "refs/tags/" }),
      operands,
      flags.ignoreCase,
    );
    for (const ref of await chooseRefs(
      context,
      refs,
      { ...flags, sort: [...config.getAll("tag.sort"), ...(flags.sort ?? [])] },
      atoms,
    ))
      printText(`${await format(ref)}\n`);
  } else {
    const [name = "", target, extra] = operands;
    if (extra !== undefined) throw fatal("too many arguments");
    const given = await givenMessage(flags, context);
    const isForced = given !== undefined && !flags.annotate && config.getBoolean("tag.forceSignAnnotated");
    const sign = signerFor(context, config, "tag.gpgSign", flags.localUser ?? (isForced || flags.sign));
    const edit = flags.edit || (given === undefined && Boolean(flags.annotate || sign));
    const draft = edit
      ? await reviseMessage(context, given ?? "", { file: "TAG_EDITMSG", edit, cleanup: "strip" })
      : given;
    const message = draft && cleanMessage(draft, { commentPrefix: commentPrefixOf(config) });
    if (message === "" && given === undefined) throw fatal("no tag message?");
    const { id, previous } = await createTag(store, name, {
      ...context.storeOptions,
      target,
      message,
      sign,
      force: flags.force,
    });
    if (previous && previous !== id) print(`Updated tag '${name}' (was ${await showId(previous)})\n`);
  }
  return status;
}
