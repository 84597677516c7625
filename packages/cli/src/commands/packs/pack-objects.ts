import { type OperationOptions, quote } from "@packwire/bytes";
import { REPOSITORY_REFUSALS, refuseSettings } from "@packwire/config/internal";
import { resolveRange } from "@packwire/graph";
import { parseId } from "@packwire/oid";
import { encodePack, PackContents, packSettings } from "@packwire/packfile";
import { writePackFiles } from "@packwire/store/internal";
import { History, parseFilter, selectObjects } from "@packwire/walk";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, parse, usageOf, wholeNumber } from "../../flags/arguments.ts";
import { inputRecords } from "../../terminal/input.ts";
import { print, printStream } from "../../terminal/output.ts";
import { progressMeter, wantsProgress } from "../../terminal/progress.ts";

interface Flags {
  quiet?: boolean;
  progress?: boolean;
  stdout?: boolean;
  revs?: boolean;
  all?: boolean;
  thin?: boolean;
  shallow?: boolean;
  includeTag?: boolean;
  nonEmpty?: boolean;
  deltaBaseOffset?: boolean;
  reuseDelta: boolean;
  filter?: string;
  window?: string;
  depth?: string;
  threads?: string;
  compression?: string;
}

const command = describe("pack-objects", "[<options>] (--stdout | <base-name>) < <object or revision list>")
  .option("-q, --quiet", "show no progress")
  .option("--progress", "show progress even if standard error is not a terminal")
  .option("--stdout", "write the pack to standard output")
  .option("--revs", "read revisions, and pack what they reach")
  .option("--all", "add HEAD and every ref")
  .option("--thin", "use bases that only the receiver has")
  .option("--shallow", "suit a receiver that is shallow")
  .option("--include-tag", "add the annotated tags of what is packed")
  .option("--non-empty", "write nothing if there are no objects")
  .option("--delta-base-offset", "name bases by offset")
  .option("--no-reuse-delta", "search for every delta afresh")
  .option("--filter <spec>", "leave objects out")
  .option("--window <n>", "try each object against this many")
  .option("--depth <n>", "the longest chain of deltas")
  .option("--threads <n>", "search on this many threads")
  .option("--compression <level>", "zlib's level");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, [baseName]] = parse<Flags>(command, args, 0, 1);
  if (Boolean(flags.stdout) === (baseName !== undefined)) throw usageOf(command);
  if (flags.thin && !flags.stdout) throw fatal("--thin cannot be used to build an indexable pack");
  const store = await context.store();
  const config = await store.readConfig();
  if (!flags.stdout) refuseSettings(REPOSITORY_REFUSALS, "pack-objects", { config });
  const { signal } = context;
  const onProgress = wantsProgress(flags) ? progressMeter() : undefined;
  const contents = await (flags.revs || flags.all || flags.thin || flags.filter
    ? readRevisions(flags, context, onProgress)
    : readObjectList(context));
  if (flags.nonEmpty && contents.ids.size === 0) return;

  const settings = packSettings(config);
  for (const name of ["window", "depth", "threads"] as const) {
    if (flags[name] !== undefined) settings[name] = wholeNumber(flags[name], `--${name}`);
  }
  if (flags.compression !== undefined) settings.level = Number(flags.compression);
  const objects = await context.objects();
  if (objects.prefetch) await objects.prefetch([...contents.ids]);
  const pack = encodePack(objects, contents, {
    ...settings,
    thin: flags.thin,
    ofsDeltas: flags.deltaBaseOffset ?? false,
    reuseDeltas: flags.reuseDelta,
    reuseChunks: true,
    signal,
    onProgress,
  });
  if (baseName === undefined) return void (await printStream(pack, signal));

  const { checksum } = await writePackFiles(context.fs, baseName, pack, {
    hash: store.hash,
    signal,
    reverseIndex: config.getBoolean("pack.writeReverseIndex") ?? true,
  });
  print(`${checksum}\n`);
}

async function readRevisions(
  flags: Flags,
  context: Context,
  onProgress: OperationOptions["onProgress"],
): Promise<PackContents> {
  const store = await context.store();
  const words = flags.all ? ["--all"] : [];
  const shallow = await store.readShallow();
  for await (const line of inputRecords(context.signal)) {
    if (line === "") break;
    if (line.startsWith("--shallow ")) shallow.push(parseId(line.slice("--shallow ".length), store.hash));
    else if (line.startsWith("-") && line !== "--not") throw fatal(`not a rev ${quote(line)}`);
    else words.push(line);
  }
  const { include, exclude } = await resolveRange(store, words);
  return selectObjects(new History(await context.objects(), shallow), {
    include: include.map(({ id }) => id),
    exclude,
    thin: flags.thin,
    excludeTips: flags.thin && flags.shallow,
    filter: flags.filter === undefined ? undefined : parseFilter(flags.filter),
    tags: flags.includeTag ? await store.refs.list({ prefix: "refs/tags/", peel: true }) : [],
    signal: context.signal,
    onProgress,
  });
}

/** Lines of an id and perhaps its path. One that starts with `-` is the receiver's, and of no use to a whole pack. */
async function readObjectList(context: Context): Promise<PackContents> {
  const { hash } = await context.store();
  const contents = new PackContents(hash);
  for await (const line of inputRecords(context.signal)) {
    const [id = "", path] = line.replace(/^-/, "").split(/ (.*)/s);
    if (line.startsWith("-")) parseId(id, hash);
    else contents.add(parseId(id, hash), path);
  }
  return contents;
}
