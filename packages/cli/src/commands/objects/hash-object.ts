import { collectBytes, quote, streamRange } from "@packwire/bytes";
import { type Conversion, Converter } from "@packwire/graph/internal";
import { checkObject, DEFAULT_MAX_OBJECT_SIZE, unquotePath } from "@packwire/object";
import {
  type HashAlgorithm,
  hashObject,
  hashObjectStream,
  isObjectType,
  type ObjectId,
  type ObjectType,
} from "@packwire/oid";
import type { ObjectWriter } from "@packwire/store";
import type { Context } from "../../context.ts";
import { fatal, misuse } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { fromTop } from "../../repository/paths.ts";
import { inputRecords, standardInput } from "../../terminal/input.ts";
import { flush, print } from "../../terminal/output.ts";

interface Flags {
  t?: string;
  w?: boolean;
  stdin?: boolean;
  stdinPaths?: boolean;
  path?: string;
  filters: boolean;
  literally?: boolean;
}

const command = describe(
  "hash-object",
  "[-t <type>] [-w] [--path=<file> | --no-filters] [--stdin | --stdin-paths] [<file>...]",
)
  .option("-t <type>", "blob (the default), tree, commit or tag")
  .option("-w", "store the object")
  .option("--stdin", "read the content from standard input")
  .option("--stdin-paths", "read file names from standard input")
  .option("--path <file>", "convert the content as if it were at this path")
  .option("--no-filters", "convert nothing")
  .option("--literally", "take the content without checking it");

/** A larger file is streamed, unless it has to be checked or converted. */
const LARGEST_READ_WHOLE = 2 ** 20;

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, files] = parse<Flags>(command, args);
  const { t: type = "blob" } = flags;
  if (!isObjectType(type)) throw fatal(`invalid object type ${quote(type)}`);
  if (flags.stdinPaths && (flags.stdin || flags.path !== undefined || files.length > 0))
    throw misuse("--stdin-paths takes no --stdin, --path or files");
  if (flags.path !== undefined && !flags.filters)
    throw misuse("--path and --no-filters cannot be used together");
  const { fs, signal } = context;
  const store = await (flags.w ? context.store() : context.storeIfAny());
  const writer = flags.w && store ? store.objects : hashingWriter(store?.hash ?? "sha1");
  const conversionFor =
    type === "blob" && flags.filters && !flags.literally ? await conversions(context) : undefined;

  async function hashWhole(
    kind: ObjectType,
    bytes: Uint8Array,
    conversion: Conversion | undefined,
  ): Promise<ObjectId> {
    const object = { type: kind, content: conversion?.toBlob(bytes) ?? bytes };
    const [problem] = flags.literally ? [] : checkObject(object, store?.hash ?? "sha1", { strict: true });
    if (problem) throw fatal(`object fails fsck: ${problem.id}: ${problem.message}`);
    return writer.write(object);
  }

  async function hashFile(kind: ObjectType, path: string): Promise<ObjectId> {
    const conversion = await conversionFor?.(flags.path ?? path);
    if ((await fs.stat(path))?.kind === "other") return hashWhole(kind, await fs.readFile(path), conversion);
    const file = await fs.open(path, "read");
    try {
      const { size } = file;
      if (kind === "blob" && size > LARGEST_READ_WHOLE && !conversion?.altersCheckin) {
        return await writer.writeStream({ type: kind, size }, streamRange(file), { signal });
      }
      return await hashWhole(
        kind,
        await collectBytes(streamRange(file), { maxSize: DEFAULT_MAX_OBJECT_SIZE }),
        conversion,
      );
    } finally {
      await file.close();
    }
  }

  if (flags.stdin) {
    const content = await collectBytes(standardInput(signal), { maxSize: DEFAULT_MAX_OBJECT_SIZE });
    print(
      `${await hashWhole(type, content, flags.path === undefined ? undefined : await conversionFor?.(flags.path))}\n`,
    );
  }
  for (const path of files) print(`${await hashFile(type, path)}\n`);
  for await (const line of flags.stdinPaths ? inputRecords(signal) : []) {
    const path = line.startsWith('"') ? unquotePath(line) : line;
    if (path === undefined) throw fatal("line is badly quoted");
    print(`${await hashFile(type, path)}\n`);
    flush();
  }
}

function hashingWriter(hash: HashAlgorithm): ObjectWriter {
  return {
    write: async ({ type, content }) => hashObject(type, content, hash),
    writeStream: ({ type, size }, content, options) => hashObjectStream(type, size, content, hash, options),
  };
}

async function conversions(context: Context): Promise<(path: string) => Promise<Conversion>> {
  const { fs, env } = context;
  const store = await context.storeIfAny();
  const prefix = await context.prefix();

  const converter = await Converter.create({
    fs,
    env,
    config: await context.config(),
    commonDir: store?.commonDir,
    attributes: store?.bare ? undefined : (store?.workTree ?? "."),
  });
  return async (path) => {
    const conversion = await converter.conversionFor(fromTop(path, prefix, store?.workTree) ?? path);
    if (conversion.filter && (await context.config()).subsections("filter").includes(conversion.filter))
      throw fatal(
        `${quote(path)} needs the filter ${quote(conversion.filter)}, which is not supported: use --no-filters`,
      );
    return conversion;
  };
}
