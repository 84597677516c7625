import { decodeText, encodeText, quote } from "@packwire/bytes";
import { namesNothing } from "@packwire/graph/internal";
import { type NoteBlob, NotesTree, notesRefOf } from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import type { Context } from "../../context.ts";
import { Exit, exitWith, fatal, misuse } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { separatorOf, type TextFlags, textOf, withTextFlags } from "../../notes/text.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { inputRecords } from "../../terminal/input.ts";
import { print, printError } from "../../terminal/output.ts";

/** `ref` is the full name of the notes. */
type Action = (args: string[], context: Context, ref: string) => Promise<number | undefined>;

const resolve = async (context: Context, word = "HEAD"): Promise<ObjectId> =>
  (await revisionsOf(context)).resolve(word);
const noNote = (object: ObjectId): Exit => new Exit(1, `no note found for object ${object}`);
const openToChange = async (context: Context, ref: string): Promise<NotesTree> =>
  NotesTree.open(await context.store(), ref);

/** For reading, the name may be any revision, such as `refs/notes/commits~2`. */
async function openToRead(context: Context, ref: string): Promise<NotesTree> {
  if (!ref.startsWith("refs/notes/")) throw fatal(`${quote(ref)} is outside refs/notes/`);
  const tip = await resolve(context, ref).catch((error) =>
    namesNothing(error) ? undefined : Promise.reject(error),
  );
  return NotesTree.at(await context.store(), ref, tip);
}

async function record(
  notes: NotesTree,
  verb: "added" | "removed",
  action: string,
  context: Context,
): Promise<undefined> {
  await notes.commit(`Notes ${verb} by 'git notes ${action}'`, context.storeOptions);
}

function allowReplacing(object: ObjectId, force: boolean | undefined): void {
  if (!force) throw new Exit(1, `the object ${object} already has a note: use -f to overwrite it`);
  printError(`Overwriting existing notes for object ${object}\n`);
}

const list: Action = async (args, context, ref) => {
  const [, [word]] = parse(describe("notes list", "[<object>]"), args, 0, 1);
  const notes = await openToRead(context, ref);
  if (word === undefined)
    for await (const [object, { id }] of notes.list(context.signal)) print(`${id} ${object}\n`);
  else print(`${(await requireNote(notes, await resolve(context, word))).id}\n`);
  return 0;
};

async function requireNote(notes: NotesTree, object: ObjectId): Promise<NoteBlob> {
  const blob = await notes.get(object);
  if (!blob) throw noNote(object);
  return blob;
}

const show: Action = async (args, context, ref) => {
  const [, [word]] = parse(describe("notes show", "[<object>]"), args, 0, 1);
  const notes = await openToRead(context, ref);
  print(await notes.contentOf(await requireNote(notes, await resolve(context, word))));
  return 0;
};

const writing =
  (action: "add" | "append"): Action =>
  async (args, context, ref) => {
    const command = withTextFlags(describe(`notes ${action}`, "[<options>] [<object>]"));
    if (action === "add") command.option("-f, --force", "replace any note that it has");
    const [flags, [word]] = parse<TextFlags & { force?: boolean }>(command, args, 0, 1);
    const object = await resolve(context, word);
    const notes = await openToChange(context, ref);
    const blob = await notes.get(object);
    const old = blob ? decodeText(await notes.contentOf(blob)) : "";
    const isEditing = !flags.force && !flags.pieces?.length;
    if (blob && action === "add" && !isEditing) allowReplacing(object, flags.force);
    const given = await textOf(flags, context, action === "add" ? old : "");
    const text = action === "add" ? given : [old, given].filter(Boolean).join(separatorOf(flags));
    if (text || flags.allowEmpty) {
      await notes.set(object, encodeText(text));
      return record(notes, "added", action, context);
    }
    printError(`Removing note for object ${object}\n`);
    return (await notes.remove(object)) ? record(notes, "removed", action, context) : 0;
  };

const copy: Action = async (args, context, ref) => {
  const command = describe("notes copy", "[-f] <from> [<to>]").option(
    "-f, --force",
    "replace any note that it has",
  );
  const [{ force }, [from, to]] = parse<{ force?: boolean }>(command, args, 1, 2);
  const [source, target] = [await resolve(context, from), await resolve(context, to)];
  const notes = await openToChange(context, ref);
  if (await notes.get(target)) allowReplacing(target, force);
  await notes.set(target, await requireNote(notes, source));
  return record(notes, "added", "copy", context);
};

const remove: Action = async (args, context, ref) => {
  const command = describe("notes remove", "[--ignore-missing] [--stdin] [<object>...]")
    .option("--ignore-missing", "pass over an object that has no note")
    .option("--stdin", "read more objects from standard input");
  const [flags, words] = parse<{ ignoreMissing?: boolean; stdin?: boolean }>(command, args);
  for await (const line of flags.stdin ? inputRecords(context.signal) : []) words.push(line.trimEnd());
  const notes = await openToChange(context, ref);
  let isChanged = false;
  for (const word of words.length > 0 || flags.stdin ? words : ["HEAD"]) {
    const object = await resolve(context, word).catch(exitWith(1, "unknown-revision"));
    const had = await notes.remove(object);
    if (!had && !flags.ignoreMissing) throw noNote(object);
    printError(had ? `Removing note for object ${object}\n` : `Object ${object} has no note\n`);
    isChanged ||= had;
  }
  return isChanged ? record(notes, "removed", "remove", context) : 0;
};

const prune: Action = async (args, context, ref) => {
  const command = describe("notes prune", "[-n] [-v]")
    .option("-n, --dry-run", "only list the missing objects")
    .option("-v, --verbose", "list them too");
  const [{ dryRun, verbose }] = parse<{ dryRun?: boolean; verbose?: boolean }>(command, args, 0, 0);
  const notes = await openToChange(context, ref);
  const missing = await notes.prune(context.signal);
  for (const object of dryRun || verbose ? missing : []) print(`${object}\n`);
  return missing.length > 0 && !dryRun ? record(notes, "removed", "prune", context) : 0;
};

const getRef: Action = async (args, _, ref) => {
  parse(describe("notes get-ref", ""), args, 0, 0);
  print(`${ref}\n`);
  return 0;
};

const ACTIONS = new Map(
  Object.entries({
    list,
    show,
    add: writing("add"),
    append: writing("append"),
    copy,
    remove,
    prune,
    "get-ref": getRef,
  }),
);

const command = describe(
  "notes",
  `[--ref <name>] [${[...ACTIONS.keys()].join(" | ")}] [<options>] [<object>...]`,
)
  .option("--ref <name>", "use these notes, under refs/notes/")
  .passThroughOptions();

export async function run(args: string[], context: Context): Promise<number | undefined> {
  const [{ ref }, [name = "list", ...rest]] = parse<{ ref?: string }>(command, args);
  const action = ACTIONS.get(name);
  if (!action) throw misuse(`unknown or unsupported subcommand ${quote(name)}`);
  await context.store();
  return action(rest, context, notesRefOf(ref, await context.config(), context.env));
}
