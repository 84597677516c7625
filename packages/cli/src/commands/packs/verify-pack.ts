import { escapeControls, isGitError } from "@packwire/bytes";
import { type HashAlgorithm, parseHashAlgorithm } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import { type VerifiedEntry, verifyPack } from "@packwire/packfile";
import type { Context } from "../../context.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { print, printError } from "../../terminal/output.ts";

interface Flags {
  verbose?: boolean;
  statOnly?: boolean;
  objectFormat?: string;
}

const command = describe("verify-pack", "[-v | -s] [--object-format=<hash>] <pack>.idx...")
  .option("-v, --verbose", "list the objects, and how long the delta chains are")
  .option("-s, --stat-only", "show only how long the delta chains are")
  .option("--object-format <hash>", "sha1 or sha256");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, paths] = parse<Flags>(command, args, 1);
  const hash = parseHashAlgorithm(flags.objectFormat ?? (await context.storeIfAny())?.hash ?? "sha1");
  let status = 0;
  for (const path of paths) {
    const stem = path.replace(/\.(?:idx|pack)$/, "");
    try {
      const entries = await verify(stem, hash, context);
      if (flags.verbose || flags.statOnly) report(entries, !flags.statOnly);
      if (flags.verbose && !flags.statOnly) print(`${stem}.pack: ok\n`);
    } catch (error) {
      if (!isGitError(error) || error.code === "aborted") throw error;
      printError(`fatal: ${escapeControls(stem)}.pack: ${error.message}\n`);
      if (flags.verbose || flags.statOnly) print(`${stem}.pack: bad\n`);
      status = 1;
    }
  }
  return status;
}

async function verify(
  stem: string,
  hash: HashAlgorithm,
  { fs, signal }: Context,
): Promise<Iterable<VerifiedEntry>> {
  const index = await PackIndex.open(await fs.open(`${stem}.idx`, "read"), { hash });
  try {
    const source = await fs.open(`${stem}.pack`, "read");
    return await verifyPack(source, index, { signal }).finally(() => source.close());
  } finally {
    await index.close();
  }
}

function report(entries: Iterable<VerifiedEntry>, listed: boolean): void {
  const byDepth: number[] = [];
  for (const { id, type, size, storedSize, offset, depth, base } of entries) {
    byDepth[depth] = (byDepth[depth] ?? 0) + 1;
    if (listed)
      print(`${id} ${type.padEnd(6)} ${size} ${storedSize} ${offset}${base ? ` ${depth} ${base}` : ""}\n`);
  }
  for (const [depth, count] of byDepth.entries()) {
    print(
      `${depth === 0 ? "non delta" : `chain length = ${depth}`}: ${count} ${count === 1 ? "object" : "objects"}\n`,
    );
  }
}
