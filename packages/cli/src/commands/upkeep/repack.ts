import { repack } from "@packwire/upkeep";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, parse, wholeNumber } from "../../flags/arguments.ts";
import { warn } from "../../terminal/output.ts";
import { progressMeter, wantsProgress } from "../../terminal/progress.ts";

interface Flags {
  a?: boolean;
  d?: boolean;
  f?: boolean;
  local?: boolean;
  writeBitmapIndex?: boolean;
  writeMidx?: boolean;
  window?: string;
  depth?: string;
  threads?: string;
  quiet?: boolean;
}

const command = describe("repack", "[-a] [-d] [-b] [-f] [<options>]")
  .option("-a", "put all that is reachable into one pack")
  .option("-d", "remove what that makes redundant")
  .option("-f", "search for every delta afresh")
  .option("-b, --write-bitmap-index", "with -a: write a bitmap, as is the default in a bare repository")
  .option("--no-write-bitmap-index", "do not")
  .option("-m, --write-midx", "write a multi-pack index")
  .option("-l, --local", "with -a: leave out what is borrowed from an alternate")
  .option("--window <n>", "try each object against this many")
  .option("--depth <n>", "the longest chain of deltas")
  .option("--threads <n>", "search on this many threads")
  .option("-q, --quiet", "show no progress");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags] = parse<Flags>(command, args, 0, 0);
  if (flags.writeBitmapIndex && !flags.a) throw fatal("a bitmap needs -a");
  const numbers = (["window", "depth", "threads"] as const).flatMap((name) =>
    flags[name] === undefined ? [] : [[name, wholeNumber(flags[name], `--${name}`)] as const],
  );
  await repack(await context.store(), {
    ...Object.fromEntries(numbers),
    all: flags.a,
    local: Boolean(flags.local),
    removeRedundant: flags.d,
    reuseDeltas: !flags.f,
    bitmap: flags.writeBitmapIndex,
    multiPackIndex: flags.writeMidx,
    signal: context.signal,
    onProgress: wantsProgress(flags) ? progressMeter() : undefined,
    onWarning: warn,
  });
}
