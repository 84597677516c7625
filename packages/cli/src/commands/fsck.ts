import { escapeControls } from "@packwire/bytes";
import { type FsckRepositoryOptions, fsck } from "@packwire/graph/upkeep";
import { describe, parse } from "../arguments.ts";
import type { Context } from "../context.ts";
import { print, printError } from "../output.ts";

const command = describe("fsck", "[<options>]")
  .option("--strict", "take warnings as errors")
  .option("--connectivity-only", "check only that what is reachable is there")
  .option("--unreachable", "list every object that nothing reaches")
  .option("--dangling", "list those that nothing links to, as is the default")
  .option("--no-dangling", "do not")
  .option("--no-reflogs", "do not count reflogs as reaching anything")
  .option("--full", "packs are always checked")
  .option("--no-progress", "there is none");

/** The bits of git's exit status. */
const STATUS = { object: 1, missing: 2, pack: 4, ref: 8 };

export async function run(args: string[], context: Context): Promise<number> {
  const [flags] = parse<FsckRepositoryOptions & { unreachable?: boolean; dangling?: boolean }>(
    command,
    args,
    0,
    0,
  );
  let status = 0;
  for await (const { kind, severity, part = "object", id, type, message } of fsck(await context.store(), {
    ...flags,
    signal: context.signal,
  })) {
    if (severity === "error") status |= STATUS[kind === "missing" ? kind : part];
    if (severity === "info")
      print(
        flags.unreachable
          ? `unreachable ${type} ${id}\n`
          : kind === "dangling" && flags.dangling !== false
            ? `${message}\n`
            : "",
      );
    else if (kind === "missing" && type) print(`${message}\n`);
    else
      printError(`${severity}${kind === "invalid" ? ` in ${type} ${id}` : ""}: ${escapeControls(message)}\n`);
  }
  return status;
}
