import { checkpoint, isGitError, quote } from "@packwire/bytes";
import { namesNothing } from "@packwire/graph/internal";
import { isObjectType, type ObjectId } from "@packwire/oid";
import { PackCache } from "@packwire/packfile";
import { type ObjectReader, requireHeader } from "@packwire/store";
import { peel, walkTree } from "@packwire/walk";
import type { Context } from "../../context.ts";
import { fatal, misuse } from "../../exit.ts";
import { describe, oneOf, parse, usageOf } from "../../flags/arguments.ts";
import { pathFormatter } from "../../repository/paths.ts";
import { describeEntry, revisionsOf } from "../../repository/revisions.ts";
import { inputRecords } from "../../terminal/input.ts";
import { flush, print, printStream } from "../../terminal/output.ts";

interface Flags {
  t?: boolean;
  s?: boolean;
  p?: boolean;
  e?: boolean;
  z?: boolean;
  batch?: string;
  batchCheck?: string;
  batchAllObjects?: boolean;
  buffer?: boolean;
  unordered?: boolean;
}

const command = describe(
  "cat-file",
  "(-t | -s | -p | -e | <type>) <object> | (--batch | --batch-check)[=<format>] [--batch-all-objects]",
)
  .option("-t", "show the type")
  .option("-s", "show the size")
  .option("-p", "show the content, and a tree as a list")
  .option("-e", "exit with 0 if the object exists")
  .option("--batch [format]", "show each object that standard input names, with its content")
  .option("--batch-check [format]", "the same, without the content")
  .option("--batch-all-objects", "take every object, not standard input")
  .option("--buffer", "do not flush after each object")
  .option("--unordered", "allow any order for --batch-all-objects")
  .option("-z", "names on standard input end in NUL");

export async function run(args: string[], context: Context): Promise<number | undefined> {
  const [flags, operands] = parse<Flags>(command, args);
  const mode = oneOf(flags, "t", "s", "p", "e", "batch", "batchCheck");
  const batched = mode === "batch" || mode === "batchCheck";
  if (!batched && (flags.batchAllObjects || flags.buffer || flags.z))
    throw misuse("--batch-all-objects, --buffer and -z require a batch mode");
  if (operands.length !== (batched ? 0 : mode ? 1 : 2)) throw usageOf(command);
  if (batched) return runBatch(flags, context);

  const { objects, resolve } = await revisionsOf(context);
  const id = await resolve(operands.at(-1)!);
  if (mode === "e") return (await objects.has(id)) ? 0 : 1;
  const { type, size } = await requireHeader(objects, id);
  if (mode === "t" || mode === "s") {
    print(`${mode === "t" ? type : size}\n`);
  } else if (mode === "p" && type === "tree") {
    const showPath = await pathFormatter(context);
    for await (const entry of walkTree(objects, id, { descend: () => false }))
      print(`${describeEntry(entry)} ${entry.id}\t${showPath(entry.name)}\n`);
  } else {
    const wanted = mode ? type : operands[0]!;
    if (!isObjectType(wanted)) throw fatal(`invalid object type ${quote(wanted)}`);
    await printStream(objects.stream(await peel(objects, id, wanted)), context.signal);
  }
  return 0;
}

/** An object up to this size goes through one buffer. Fresh memory for each would cost as much as building it. */
const LARGEST_WHOLE = 8 * 2 ** 20;
/** Git's own limit for delta bases. */
const CACHE_SIZE = 96 * 2 ** 20;
const ATOMS = ["objectname", "objecttype", "objectsize", "rest"];

async function runBatch(flags: Flags, context: Context): Promise<undefined> {
  const format = flags.batch || flags.batchCheck || "%(objectname) %(objecttype) %(objectsize)";
  // Text and atoms in turn.
  const parts = format
    .split(/%(%|\([^)]*\))/)
    .map((part, index) => (index % 2 && part !== "%" ? part.slice(1, -1) : part));
  const unknown = parts.find((part, index) => index % 2 && part !== "%" && !ATOMS.includes(part));
  if (unknown !== undefined) throw fatal(`unknown or unsupported format element ${quote(unknown)}`);

  context.cache = new PackCache({
    windowCacheSize: CACHE_SIZE,
    baseCacheSize: CACHE_SIZE,
  });
  const scratch = new Uint8Array(LARGEST_WHOLE);
  const allocate = (size: number): Uint8Array =>
    size <= LARGEST_WHOLE ? scratch.subarray(0, size) : new Uint8Array(size);

  async function show(objects: ObjectReader, id: ObjectId, rest: string): Promise<boolean> {
    const header = await objects.readHeader(id);
    if (!header) return false;
    const values: Record<string, string | number> = {
      objectname: id,
      objecttype: header.type,
      objectsize: header.size,
      rest,
      "%": "%",
    };
    print(`${parts.map((part, index) => (index % 2 ? values[part] : part)).join("")}\n`);
    if (flags.batch !== undefined) {
      const whole = header.size <= LARGEST_WHOLE && (await objects.read(id, allocate));
      if (whole) print(whole.content);
      else await printStream(objects.stream(id), context.signal);
      print("\n");
    }
    await checkpoint(context.signal);
    return true;
  }

  if (flags.batchAllObjects) {
    const { objects } = await context.store();
    for await (const id of objects.list()) await show(objects, id, "");
    return;
  }
  const { objects, resolve } = await revisionsOf(context);
  for await (const line of inputRecords(context.signal, flags.z)) {
    const [, name = line, rest = ""] =
      (format.includes("%(rest)") && /^([^ \t]*)[ \t]+(.*)$/s.exec(line)) || [];
    const id = await resolve(name).catch((error) => {
      if (isGitError(error, "ambiguous")) return "ambiguous" as const;
      if (namesNothing(error)) return undefined;
      throw error;
    });
    if (id === "ambiguous") print(`${name} ambiguous\n`);
    else if (!id || !(await show(objects, id, rest))) print(`${name} missing\n`);
    if (!flags.buffer) flush();
  }
}
