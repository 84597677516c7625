import { encodeText, equalBytes, quote, type RandomAccessSource } from "@packwire/bytes";
import { parseInteger } from "@packwire/config";
import { type FileSystem, makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { type HashAlgorithm, parseHashAlgorithm } from "@packwire/oid";
import {
  type EncodePackIndexOptions,
  encodePackIndex,
  encodeReverseIndex,
  PackIndex,
} from "@packwire/pack-index";
import { type IndexedPack, type IndexPackOptions, indexPack, indexPackFile, Pack } from "@packwire/packfile";
import { indexAndCompare } from "@packwire/packfile/internal";
import { checkPackAgainst, type ObjectReader } from "@packwire/store";
import { installPack, parseFsckSettings, writeIndexFile, writeWhole } from "@packwire/store/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, parse, usageOf, wholeNumber } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { print, warn } from "../../terminal/output.ts";
import { progressMeter } from "../../terminal/progress.ts";

interface Flags {
  v?: boolean;
  o?: string;
  stdin?: boolean;
  fixThin?: boolean;
  verify?: boolean;
  strict?: string;
  fsckObjects?: string;
  maxInputSize?: string;
  indexVersion?: string;
  keep?: string;
  revIndex?: boolean;
  objectFormat?: string;
  threads?: string;
}

const command = describe("index-pack", "[<options>] (<pack> | --stdin [--fix-thin] [<pack>])")
  .option("-v", "show progress")
  .option("-o <index>", "write the index here")
  .option("--stdin", "read the pack from standard input, and store it")
  .option("--fix-thin", "append the delta bases that the pack leaves out")
  .option("--strict [id=severity,...]", "refuse broken objects and broken links")
  .option("--fsck-objects [id=severity,...]", "refuse broken objects only")
  .option("--verify", "check the index that is there, and write nothing")
  .option("--max-input-size <n>", "refuse a larger pack")
  .option("--index-version <version[,offset]>", "1 or 2, and the greatest offset to store in 32 bits")
  .option("--keep [message]", "write a .keep file")
  .option("--rev-index", "write a .rev file too, as is the default")
  .option("--no-rev-index", "do not, whatever pack.writeReverseIndex says")
  .option("--object-format <hash>", "sha1 or sha256")
  .option("--threads <n>", "resolve deltas on this many threads");

function parseIndexVersion(text: string): EncodePackIndexOptions {
  const [, version, offset] = /^([12])(?:,(.+))?$/.exec(text) ?? [];
  const maxSmallOffset = offset === undefined ? undefined : Number(parseInteger(offset));
  if (!version || Number.isNaN(maxSmallOffset)) throw fatal(`bad --index-version=${quote(text)}`);
  return { version: version === "1" ? 1 : 2, maxSmallOffset };
}

async function checksFor(
  flags: Flags,
  hash: HashAlgorithm,
  context: Context,
): Promise<IndexPackOptions["checks"]> {
  if (flags.strict === undefined && flags.fsckObjects === undefined) return undefined;
  const store = await context.storeIfAny();
  const pairs = `${flags.strict ?? ""},${flags.fsckObjects ?? ""}`
    .split(/[ ,|]/)
    .filter(Boolean)
    .map((item) => item.split(/[=:](.*)/s) as [string, string]);
  const settings = await parseFsckSettings(
    { hash, fs: context.fs, workTree: store?.workTree },
    pairs,
    context,
  );
  const links = flags.strict !== undefined;
  // A `.gitmodules` that is in neither the pack nor the repository is printed, for the caller to check.
  const severities = { ...(store && { gitmodulesMissing: "warning" as const }), ...settings.severities };
  return {
    links,
    shallow: links && store?.hash === hash ? await store.readShallow() : undefined,
    fsck: { strict: true, ...settings, severities },
  };
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, [named]] = parse<Flags>(command, args, 0, 1);
  if (named === undefined && !flags.stdin) throw usageOf(command);
  if (flags.fixThin && !flags.stdin) throw fatal("the option '--fix-thin' requires '--stdin'");
  if (flags.verify && flags.stdin) throw fatal("options '--verify' and '--stdin' cannot be used together");
  if (named !== undefined && !named.endsWith(".pack") && (!flags.o || flags.keep !== undefined)) {
    throw fatal(`packfile name ${quote(named)} does not end with '.pack'`);
  }
  const { fs, signal } = context;
  const store = await context.storeIfAny();
  if (flags.stdin && !store) throw fatal("--stdin requires a git repository");
  if (flags.stdin && flags.objectFormat)
    throw fatal("options '--object-format' and '--stdin' cannot be used together");
  const config = await context.config();
  const hasUsualName = flags.o?.endsWith(".idx") ?? true;
  const reverseIndex = flags.revIndex ?? config.getBoolean("pack.writeReverseIndex") ?? hasUsualName;
  if (reverseIndex && !hasUsualName) throw fatal(`index name ${quote(flags.o!)} does not end with '.idx'`);
  const layout = flags.indexVersion === undefined ? undefined : parseIndexVersion(flags.indexVersion);

  const hash = parseHashAlgorithm(flags.objectFormat ?? store?.hash ?? "sha1");
  const objects = store?.hash === hash ? store.objects : undefined;
  const options: IndexPackOptions = {
    hash,
    signal,
    threads:
      flags.threads === undefined
        ? config.getInteger("pack.threads")
        : wholeNumber(flags.threads, "--threads"),
    checks: await checksFor(flags, hash, context),
    maxPackSize: wholeNumber(flags.maxInputSize ?? "0", "--max-input-size") || undefined,
    detectCollisions: config.getBoolean("packwire.detectCollisions"),
    onProgress: flags.v ? progressMeter() : undefined,
  };

  const packDirectory = `${store?.objectDir}/pack`;
  const temporary =
    flags.stdin && named === undefined ? `${packDirectory}/tmp_pack_${crypto.randomUUID()}` : undefined;
  if (temporary) await makeDirectories(fs, packDirectory);
  const path = named ?? `${temporary}.pack`;
  const indexPath = flags.o ?? path.replace(/pack$/, "idx");
  const file = await fs.open(path, flags.stdin ? "create" : "read", 0o444);
  try {
    const readBase = flags.fixThin ? objects?.read.bind(objects) : undefined;
    const pack = await (flags.verify
      ? verify(fs, file, indexPath, reverseIndex, options)
      : flags.stdin
        ? indexPack(standardInput(signal), { ...options, file, readBase })
        : indexPackFile(file, options));
    const unchecked = options.checks ? await finishChecks(pack, file, objects, options) : [];
    if (flags.verify) return;
    if (flags.stdin) await file.sync();

    const stem = named?.replace(/\.pack$/, "") ?? `${packDirectory}/pack-${pack.checksum}`;
    const keep = flags.keep !== undefined && !(await fs.lstat(`${stem}.keep`));
    if (keep)
      await writeNewFile(fs, `${stem}.keep`, encodeText(flags.keep ? `${flags.keep}\n` : ""), {
        permissions: 0o600,
      });
    await writeIndexFile(fs, indexPath, pack, { reverseIndex });
    if (layout) await writeWhole(fs, indexPath, encodePackIndex(pack, layout));
    if (temporary) await installPack(fs, temporary, stem);
    print(`${flags.stdin ? (keep ? "keep\t" : "pack\t") : ""}${pack.checksum}\n`);
    for (const id of unchecked) print(`${id}\n`);
  } catch (error) {
    if (flags.stdin) await ifExists(fs.unlink(path));
    throw error;
  } finally {
    await file.close();
  }
}

/** A reverse index need not be there, but one that is has to be right. */
async function verify(
  fs: FileSystem,
  source: RandomAccessSource,
  indexPath: string,
  reverseIndex: boolean,
  options: IndexPackOptions,
): Promise<IndexedPack> {
  const index = await PackIndex.open(await fs.open(indexPath, "read"), options);
  const { pack } = await indexAndCompare(source, index, options).finally(() => index.close());
  const path = indexPath.replace(/idx$/, "rev");
  const stored = reverseIndex && (await ifExists(fs.readFile(path)));
  if (stored && !equalBytes(stored, encodeReverseIndex(pack))) throw fatal(`${quote(path)} fails validation`);
  return pack;
}

/**
 * Looks for what the pack links to in the pack itself, and then in the repository if there is one. Returns the ids of
 * the `.gitmodules` files that are in neither.
 */
async function finishChecks(
  indexed: IndexedPack,
  source: RandomAccessSource,
  objects: ObjectReader | undefined,
  options: IndexPackOptions,
): Promise<string[]> {
  const pack = await Pack.open(source, await PackIndex.open(encodePackIndex(indexed), options));
  const both: Pick<ObjectReader, "read" | "readHeader"> = {
    read: async (id) => (await pack.read(id)) ?? objects?.read(id),
    readHeader: async (id) => (await pack.readHeader(id)) ?? objects?.readHeader(id),
  };
  const unchecked: string[] = [];
  for (const { object, id, message } of (await checkPackAgainst(both, indexed, options)).warnings) {
    if (id === "gitmodulesMissing") unchecked.push(object);
    else warn(`object ${object}: ${id}: ${message}`);
  }
  return unchecked;
}
