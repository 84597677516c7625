import { type GitError, isGitError, quote } from "@packwire/bytes";
import { type ObjectId, zeroId } from "@packwire/oid";
import type { RefFormat, RefTransaction, RefUpdate } from "@packwire/store";
import { refusalOf } from "@packwire/store/internal";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { describe, parse, usageOf } from "../../flags/arguments.ts";
import { findRefScripts } from "../../programs/ref-scripts.ts";
import { readRefOrders, readRefValue, type Step } from "../../refs/orders.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { inputRecords } from "../../terminal/input.ts";
import { flush, print, printError } from "../../terminal/output.ts";

interface Flags {
  m?: string;
  d?: boolean;
  z?: boolean;
  deref: boolean;
  stdin?: boolean;
  createReflog?: boolean;
  batchUpdates?: boolean;
}

const command = describe("update-ref", "[<options>] (<ref> <new> [<old>] | -d <ref> [<old>] | --stdin [-z])")
  .option("-m <reason>", "the reflog message")
  .option("-d", "delete the ref")
  .option("--no-deref", "change a symbolic ref itself")
  .option("--create-reflog", "start a reflog if there is none")
  .option("--no-create-reflog", "only if core.logAllRefUpdates says so, as is the default")
  .option("--stdin", "read updates from standard input, and make all or none")
  .option("-z", "their fields end in NUL")
  .option("-0, --batch-updates", "make those that can be made, and list the rest");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, operands] = parse<Flags>(command, args);
  if (flags.batchUpdates && !flags.stdin) throw fatal("--batch-updates can only be used with --stdin");
  const least = flags.stdin ? 0 : flags.d ? 1 : 2;
  const misused = flags.stdin
    ? flags.d || operands.length > 0
    : flags.z || operands.length < least || operands.length > least + 1;
  if (misused) throw usageOf(command);
  if (flags.m === "") throw fatal("Refusing to perform update with empty message.");
  if (flags.stdin) return runOrders(flags, context);

  const { refs } = await context.store();
  const { resolve } = await revisionsOf(context);
  async function read(text: string, what: string): Promise<ObjectId | null> {
    const id = await readRefValue(text, resolve);
    if (id === undefined) throw fatal(`${quote(text)}: not a valid ${what}`);
    return id;
  }
  const [name = "", next = ""] = operands;
  const id = flags.d ? null : await read(next, "SHA1");
  const given = operands[least];
  const old = given === undefined ? undefined : given === "" ? null : await read(given, "old SHA1");
  // For a deletion, git takes the zero id to mean "whatever it is".
  const expected = flags.d ? (old ?? undefined) : old;
  const update = { name, value: id && { id }, expected, noDeref: !flags.deref, message: flags.m };
  checkNotPseudoref(name, flags.d ? 1 : 128);
  await refs.update([update], { createReflog: flags.createReflog }).catch((error) => {
    if (!isGitError(error) || error.code === "forbidden" || error.code === "aborted") throw error;
    throw flags.d
      ? new Exit(1, error.message)
      : fatal(`update_ref failed for ref ${quote(name)}: ${error.message}`);
  });
}

/** These files hold more than an id. */
function checkNotPseudoref(name: string, status = 128): void {
  if (name === "FETCH_HEAD" || name === "MERGE_HEAD")
    throw new Exit(status, `refusing to update pseudoref ${quote(name)}`);
}

type State = "open" | "started" | "prepared" | "closed";

function checkAllowed(order: RefUpdate | Step, state: State): void {
  if (state === "started" && order === "start") throw fatal("cannot restart ongoing transaction");
  if (state === "prepared" && order !== "commit" && order !== "abort")
    throw fatal("prepared transactions can only be closed");
  if (state === "closed" && order !== "start") throw fatal("transaction is closed");
}

/** Git lists rejections as it comes upon them: on reading, on locking, behind a symbolic ref, and in reftables at the end. */
function stageOf({ name }: RefUpdate, error: GitError, format: RefFormat): number {
  const { ref, reason } = refusalOf(error)!;
  if (reason === "invalid new value provided") return 0;
  if (reason === "refname conflict" && format === "reftable") return 3;
  return ref === name ? 1 : 2;
}

function printRejection(
  { value, expected, expectedTarget }: RefUpdate,
  error: GitError,
  zero: ObjectId,
): void {
  const { ref, reason } = refusalOf(error)!;
  // Git shows a target as the zero id, and a value that was not given as C's null pointer.
  const after = value === undefined ? "(null)" : value && "id" in value ? value.id : zero;
  const before = expected === undefined && expectedTarget === undefined ? "(null)" : (expected ?? zero);
  printError(`error: ${error.message}\n`);
  print(`rejected ${ref} ${after} ${before} ${reason}\n`);
}

async function runOrders(flags: Flags, context: Context): Promise<undefined> {
  const store = await context.store();
  const { resolve } = await revisionsOf(context);
  const nul = Boolean(flags.z);
  let state: State = "open";
  let updates: RefUpdate[] = [];
  let transaction: RefTransaction | undefined;
  const rejections = new Map<RefUpdate, GitError>();

  async function prepare(): Promise<RefTransaction> {
    transaction ??= await store.refs.prepare(updates, {
      createReflog: flags.createReflog,
      onRefused: flags.batchUpdates ? (update, error) => rejections.set(update, error) : undefined,
    });
    return transaction;
  }
  async function commit(): Promise<void> {
    await (await prepare()).commit();
    const rejected = updates.filter((each) => rejections.has(each));
    const rank = (update: RefUpdate): number => stageOf(update, rejections.get(update)!, store.refFormat);
    for (const update of rejected.sort((a, b) => rank(a) - rank(b)))
      printRejection(update, rejections.get(update)!, zeroId(store.hash));
  }
  async function abort(): Promise<void> {
    await (transaction
      ? transaction.abort()
      : (await findRefScripts(store, context.env))?.("aborted", updates));
  }

  try {
    const records = inputRecords(context.signal, nul);
    for await (const order of readRefOrders(records, { nul, noDeref: !flags.deref, resolve })) {
      checkAllowed(order, state);
      if (typeof order !== "string") {
        checkNotPseudoref(order.name);
        updates.push({ ...order, message: flags.m });
        continue;
      }
      if (order !== "start")
        await { prepare, commit, abort }[order]().catch((error) => {
          throw isGitError(error) && error.code !== "forbidden" ? fatal(`${order}: ${error.message}`) : error;
        });
      state = order === "start" ? "started" : order === "prepare" ? "prepared" : "closed";
      if (state === "closed") [transaction, updates] = [undefined, []];
      print(`${order}: ok\n`);
      flush();
    }
    if (state !== "closed") await (state === "open" ? commit() : abort());
  } finally {
    await transaction?.abort();
  }
}
