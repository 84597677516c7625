import { isGitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { unquotePath } from "@packwire/object";
import { isZeroId, type ObjectId } from "@packwire/oid";
import type { RefTransaction, RefUpdate } from "@packwire/store";
import { describe, parse, usageOf } from "../arguments.ts";
import type { Context } from "../context.ts";
import { Exit, fatal } from "../exit.ts";
import { inputRecords } from "../input.ts";
import { revisionsOf } from "../naming.ts";
import { flush, print } from "../output.ts";

interface Flags {
  m?: string;
  d?: boolean;
  z?: boolean;
  deref: boolean;
  stdin?: boolean;
  createReflog?: boolean;
}

const command = describe("update-ref", "[<options>] (<ref> <new> [<old>] | -d <ref> [<old>] | --stdin [-z])")
  .option("-m <reason>", "the reflog message")
  .option("-d", "delete the ref")
  .option("--no-deref", "change a symbolic ref itself")
  .option("--create-reflog", "start a reflog if there is none")
  .option("--stdin", "read updates from standard input, and make all or none")
  .option("-z", "their fields end in NUL");

/** Null is "no such ref", given as the zero id or as nothing. */
type ReadValue = (text: string) => Promise<ObjectId | null>;

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, operands] = parse<Flags>(command, args);
  const least = flags.stdin ? 0 : flags.d ? 1 : 2;
  const misused = flags.stdin
    ? flags.d || operands.length > 0
    : flags.z || operands.length < least || operands.length > least + 1;
  if (misused) throw usageOf(command);
  if (flags.m === "") throw fatal("Refusing to perform update with empty message.");
  const { refs } = await context.store();
  const { resolve } = await revisionsOf(context);
  const readValue: ReadValue = async (text) => {
    const id = text === "" ? null : await resolve(text);
    return id && !isZeroId(id) ? id : null;
  };
  if (flags.stdin) return runScript(flags, readValue, context);

  const [name = "", next = ""] = operands;
  if (!flags.d && next === "") throw fatal("the new value is empty");
  const id = flags.d ? null : await readValue(next);
  const old = operands[least] === undefined ? undefined : await readValue(operands[least]);
  // For a deletion, git takes the zero id to mean "whatever it is".
  const update = {
    name,
    value: id && { id },
    expected: flags.d ? (old ?? undefined) : old,
    noDeref: !flags.deref,
    message: flags.m,
  };
  await refs.update([update], flags).catch((error) => {
    throw flags.d && isGitError(error) ? new Exit(1, error.message) : error;
  });
}

/** How many fields follow each command's name. */
const FIELD_COUNTS: Readonly<Record<string, number>> = {
  update: 3,
  create: 2,
  delete: 2,
  verify: 2,
  option: 1,
  start: 0,
  prepare: 0,
  commit: 0,
  abort: 0,
};

/** Each command with its fields. One that is left out is undefined; with `-z`, so is an empty old value. */
async function* readCommands(
  nul: boolean,
  signal: AbortSignal,
): AsyncIterable<[string, ...(string | undefined)[]]> {
  const records = inputRecords(signal, nul);
  for await (const record of records) {
    const words = nul
      ? record.split(/ (.*)/s, 2)
      : Array.from(
          ` ${record}`.matchAll(/ ("(?:[^"\\]|\\.)*"|[^ ]*)/g),
          ([, word]) => unquotePath(word!) ?? word!,
        );
    const [verb = "", ...fields] = words;
    const count = Object.hasOwn(FIELD_COUNTS, verb) ? FIELD_COUNTS[verb]! : -1;
    if (count < 0 || (count > 0 && !fields[0]))
      throw fatal(`unknown or incomplete command: ${quote(record)}`);
    if (fields.length > count) throw fatal(`extra input: ${quote(record)}`);
    while (nul && fields.length < count) {
      const { value } = await records.next();
      if (value === undefined) throw fatal(`unexpected end of input after ${quote(record)}`);
      fields.push(value);
    }
    yield [
      verb,
      ...fields.map((field, index) => (nul && field === "" && index === count - 1 ? undefined : field)),
    ];
  }
}

async function runScript(flags: Flags, readValue: ReadValue, context: Context): Promise<undefined> {
  const { refs } = await context.store();
  let state: "open" | "started" | "prepared" | "closed" = "open";
  let updates: RefUpdate[] = [];
  let transaction: RefTransaction | undefined;
  let noDeref = !flags.deref;
  try {
    for await (const [verb, name, first, second] of readCommands(Boolean(flags.z), context.signal)) {
      const allowed = {
        open: true,
        started: verb !== "start",
        prepared: verb === "commit" || verb === "abort",
        closed: verb === "start",
      };
      if (!allowed[state]) throw fatal(`cannot ${verb}: the transaction is ${state}`);
      if (verb === "option") {
        if (name !== "no-deref") throw fatal(`option unknown: ${quote(name!)}`);
        noDeref = true;
      } else if (name !== undefined) {
        const values = await Promise.all(
          [first, second].map((text) => (text === undefined ? undefined : readValue(text))),
        );
        updates.push({ name, ...meaningOf(verb, name, values[0], values[1]), noDeref, message: flags.m });
        noDeref = !flags.deref;
      } else {
        if (verb === "prepare" || verb === "commit") transaction ??= await refs.prepare(updates, flags);
        if (verb === "commit" || verb === "abort") {
          await transaction?.[verb]();
          [transaction, updates] = [undefined, []];
        }
        state = verb === "start" ? "started" : verb === "prepare" ? "prepared" : "closed";
        print(`${verb}: ok\n`);
        flush();
      }
    }
    if (state === "open") await refs.update(updates, flags);
  } finally {
    await transaction?.abort();
  }
}

function meaningOf(
  verb: string,
  name: string,
  first: ObjectId | null | undefined,
  second: ObjectId | null | undefined,
): Pick<RefUpdate, "value" | "expected"> {
  if (verb === "verify") return { expected: first ?? null };
  if (verb === "delete" && first !== null) return { value: null, expected: first };
  if (verb === "create" && first) return { value: { id: first }, expected: null };
  if (verb === "update" && first !== undefined) return { value: first && { id: first }, expected: second };
  throw fatal(`${verb} ${quote(name)}: its value is ${first === null ? "zero" : "missing"}`);
}
