import { escapeControls, quote } from "@packwire/bytes";
import { zeroId } from "@packwire/oid";
import { type Finding, type FsckRepositoryOptions, fsck } from "@packwire/upkeep";
import type { Context } from "../../context.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { readRefValue } from "../../refs/orders.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { print, printError } from "../../terminal/output.ts";

type Flags = FsckRepositoryOptions & { unreachable?: boolean; dangling?: boolean };

const command = describe("fsck", "[<options>] [<object>...]")
  .option("--strict", "take warnings as errors")
  .option("--connectivity-only", "check only that what is reachable is there")
  .option("--unreachable", "list every object that nothing reaches")
  .option("--dangling", "list those that nothing links to, as is the default")
  .option("--no-dangling", "do not")
  .option("--root", "list the commits that have no parent")
  .option("--tags", "list the annotated tags")
  .option("--cache", "start from the indexes, as well as from the objects given")
  .option("--reflogs", "start from the reflogs, as is the default")
  .option("--no-reflogs", "do not")
  .option("--references", "check how the refs are stored, as is the default")
  .option("--no-references", "do not")
  .option("--name-objects", "show how each reachable object is reached")
  .option("--no-name-objects", "do not, as is the default")
  .option("--full", "packs are always checked")
  .option("--no-progress", "there is none");

/** The bits of git's exit status. */
const STATUS = { object: 1, pack: 1, missing: 2, ref: 8, "commit-graph": 16 };

const named = ({ id, name }: Pick<Finding, "id" | "name">): string =>
  name === undefined ? `${id}` : `${id} (${name})`;

function show(finding: Finding, flags: Flags): void {
  const { kind, severity, id, type, from, message } = finding;
  if (kind === "dangling" || kind === "unreachable") {
    if (flags.unreachable) print(`unreachable ${type} ${id}\n`);
    else if (kind === "dangling" && flags.dangling !== false) print(`${message}\n`);
  } else if (severity === "info") {
    print(`${message}\n`);
  } else if (kind === "missing" && type) {
    if (from)
      print(
        `broken link from ${from.type!.padStart(7)} ${named(from)}\n${"to".padStart(16)} ${type.padStart(7)} ${named(finding)}\n`,
      );
    print(`missing ${type} ${named(finding)}\n`);
  } else {
    printError(
      `${severity}${kind === "invalid" && id ? ` in ${type} ${id}` : ""}: ${escapeControls(message)}\n`,
    );
  }
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, words] = parse<Flags>(command, args);
  const store = await context.store();
  let status = 0;
  const heads = [];
  for (const name of words) {
    const id = await readRefValue(name, (await revisionsOf(context)).resolve);
    if (id !== undefined) heads.push({ name, id: id ?? zeroId(store.hash) });
    else printError(`error: invalid parameter: expected sha1, got ${quote(name)}\n`);
    if (id === undefined) status |= STATUS.object;
  }
  for await (const finding of fsck(store, {
    ...flags,
    heads: words.length > 0 ? heads : undefined,
    signal: context.signal,
  })) {
    const { kind, severity, part = "object" } = finding;
    if (severity === "error") status |= STATUS[kind === "missing" ? kind : part];
    show(finding, flags);
  }
  return status;
}
