import { formatPerson } from "@packwire/history/internal";
import { typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { requireHeader } from "@packwire/store";
import { readTag, readTree } from "@packwire/walk";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe } from "../../flags/arguments.ts";
import { parseWithPaths } from "../../flags/revision-words.ts";
import { type LogFlags, withLogFlags } from "../../log/flags.ts";
import { expandCounts } from "../../log/selection-flags.ts";
import { LogSession, readRangeAndPaths } from "../../log/session.ts";
import { print, printStream } from "../../terminal/output.ts";

const command = withLogFlags(describe("show", "[<options>] [<object>...] [[--] <path>...]")).option(
  "-q, --quiet",
  "show no changes",
);

export async function run(args: string[], context: Context): Promise<undefined> {
  const [given, operands, dashed] = parseWithPaths<LogFlags & { quiet?: boolean }>(
    command,
    expandCounts(args),
    true,
  );
  const flags = given.quiet ? { ...given, patch: false } : given;
  const [range, paths] = await readRangeAndPaths(context, operands, dashed);
  const session = await LogSession.create(context, flags, paths, { showing: true });
  const { printer, history } = session;
  const { objects } = history;
  if (range.exclude.length > 0 || flags.maxCount !== undefined)
    return void (await session.showRange(range, paths, context.signal));
  if (flags.graph) throw fatal("--graph needs a range of commits");

  const shown = new Set<ObjectId>();
  async function show(id: ObjectId, name: string): Promise<void> {
    const { type } = await requireHeader(objects, id);
    if (type === "blob" && flags.textconv) throw fatal("--textconv is not supported for a blob");
    if (type === "blob") return printStream(objects.stream(id), context.signal);
    if (type === "commit") {
      if (shown.size < shown.add(id).size) await session.show(await history.get(id));
      return;
    }
    if (printer.started) print("\n");
    printer.started = true;
    if (type === "tree") {
      const entries = await readTree(objects, id);
      return print(
        `tree ${name}\n\n${entries.map((entry) => `${entry.name}${typeOfMode(entry.mode) === "tree" ? "/" : ""}\n`).join("")}`,
      );
    }
    const tag = await readTag(objects, id);
    const { style = "short", options } = printer;
    print(
      `tag ${tag.name}\n${tag.tagger && style !== "oneline" ? formatPerson("Tagger", tag.tagger, style, options.date) : ""}\n${tag.message}`,
    );
    return show(tag.object, name);
  }
  const isOneEach =
    operands.length === range.include.length && !operands.some((word) => word.startsWith("--"));
  for (const [index, { id, ref }] of range.include.entries())
    await show(id, isOneEach ? operands[index]! : (ref ?? id));
}
