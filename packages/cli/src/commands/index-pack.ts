import { encodeText, type RandomAccessSource } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { parseSeverities } from "@packwire/object/internal";
import { parseHashAlgorithm } from "@packwire/oid";
import { encodePackIndex, PackIndex } from "@packwire/pack-index";
import { type IndexedPack, type IndexPackOptions, indexPack, indexPackFile, Pack } from "@packwire/packfile";
import { checkPackAgainst, type ObjectReader } from "@packwire/store";
import { installPack, writeIndexFile } from "@packwire/store/internal";
import { describe, parse, usageOf, wholeNumber } from "../arguments.ts";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { standardInput } from "../input.ts";
import { print, warn } from "../output.ts";
import { progressMeter } from "../progress.ts";

interface Flags {
  v?: boolean;
  o?: string;
  stdin?: boolean;
  fixThin?: boolean;
  strict?: string;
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
  .option("--keep [message]", "write a .keep file")
  .option("--rev-index", "write a .rev file too")
  .option("--no-rev-index", "do not, whatever pack.writeReverseIndex says")
  .option("--object-format <hash>", "sha1 or sha256")
  .option("--threads <n>", "resolve deltas on this many threads");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, [named]] = parse<Flags>(command, args, 0, 1);
  if (named === undefined && !flags.stdin) throw usageOf(command);
  if (flags.fixThin && !flags.stdin) throw fatal("the option '--fix-thin' requires '--stdin'");
  if (named !== undefined && !named.endsWith(".pack") && (!flags.o || flags.keep !== undefined)) {
    throw fatal(`packfile name ${quote(named)} does not end with '.pack'`);
  }
  const { fs, signal } = context;
  const store = await context.storeIfAny();
  if (flags.stdin && !store) throw fatal("--stdin requires a git repository");
  if (flags.stdin && flags.objectFormat)
    throw fatal("options '--object-format' and '--stdin' cannot be used together");
  const config = await context.config();
  const reverseIndex = flags.revIndex ?? config.getBoolean("pack.writeReverseIndex");
  if (reverseIndex && flags.o && !flags.o.endsWith(".idx"))
    throw fatal(`index name ${quote(flags.o)} does not end with '.idx'`);

  const hash = parseHashAlgorithm(flags.objectFormat ?? store?.hash ?? "sha1");
  const objects = store?.hash === hash ? store.objects : undefined;
  const severities = parseSeverities(
    (flags.strict ?? "")
      .split(/[ ,|]/)
      .filter(Boolean)
      .map((item) => item.split(/[=:]/) as [string, string]),
  );
  const options: IndexPackOptions = {
    hash,
    signal,
    threads:
      flags.threads === undefined
        ? config.getInteger("pack.threads")
        : wholeNumber(flags.threads, "--threads"),
    checks:
      flags.strict === undefined
        ? undefined
        : {
            links: true,
            shallow: objects && (await store?.readShallow()),
            fsck: { strict: true, severities },
          },
    detectCollisions: config.getBoolean("packwire.detectCollisions"),
    onProgress: flags.v ? progressMeter() : undefined,
  };

  const packDirectory = `${store?.objectDir}/pack`;
  const temporary =
    flags.stdin && named === undefined ? `${packDirectory}/tmp_pack_${crypto.randomUUID()}` : undefined;
  if (temporary) await makeDirectories(fs, packDirectory);
  const path = named ?? `${temporary}.pack`;
  const file = await fs.open(path, flags.stdin ? "create" : "read", 0o444);
  try {
    const readBase = flags.fixThin ? objects?.read.bind(objects) : undefined;
    const pack = await (flags.stdin
      ? indexPack(standardInput(signal), { ...options, file, readBase })
      : indexPackFile(file, options));
    if (options.checks) await finishChecks(pack, file, objects, options);
    if (flags.stdin) await file.sync();

    const stem = named?.replace(/\.pack$/, "") ?? `${packDirectory}/pack-${pack.checksum}`;
    const keep = flags.keep !== undefined && !(await fs.lstat(`${stem}.keep`));
    if (keep)
      await writeNewFile(fs, `${stem}.keep`, encodeText(flags.keep ? `${flags.keep}\n` : ""), {
        permissions: 0o600,
      });
    await writeIndexFile(fs, flags.o ?? `${temporary ?? stem}.idx`, pack, { reverseIndex });
    if (temporary) await installPack(fs, temporary, stem);
    print(`${flags.stdin ? (keep ? "keep\t" : "pack\t") : ""}${pack.checksum}\n`);
  } catch (error) {
    if (flags.stdin) await ifExists(fs.unlink(path));
    throw error;
  } finally {
    await file.close();
  }
}

/** Looks for what the pack links to in the pack itself, and then in the repository if there is one. */
async function finishChecks(
  indexed: IndexedPack,
  source: RandomAccessSource,
  objects: ObjectReader | undefined,
  options: IndexPackOptions,
): Promise<void> {
  const pack = await Pack.open(source, await PackIndex.open(encodePackIndex(indexed), options));
  const both: Pick<ObjectReader, "read" | "readHeader"> = {
    read: async (id) => (await pack.read(id)) ?? objects?.read(id),
    readHeader: async (id) => (await pack.readHeader(id)) ?? objects?.readHeader(id),
  };
  for (const { object, id, message } of (await checkPackAgainst(both, indexed, options)).warnings)
    warn(`object ${object}: ${id}: ${message}`);
}
