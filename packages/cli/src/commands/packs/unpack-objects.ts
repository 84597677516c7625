import { idLength, type ObjectId, readId } from "@packwire/oid";
import { requireHeader } from "@packwire/store";
import type { Context } from "../../context.ts";
import { describe, parse, wholeNumber } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { progressMeter, wantsProgress } from "../../terminal/progress.ts";

const command = describe("unpack-objects", "[-n] [-q] [--strict] [--max-input-size=<n>] < <pack>")
  .option("-n", "check the pack, and write nothing")
  .option("-q", "show no progress")
  .option("--strict", "refuse broken objects and broken links")
  .option("--max-input-size <n>", "refuse a larger pack");

/** Files are synced side by side, a few at a time. */
const BATCH = 16;

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags] = parse<{ n?: boolean; q?: boolean; strict?: boolean; maxInputSize?: string }>(
    command,
    args,
    0,
    0,
  );
  const { signal } = context;
  const store = await context.store();
  const { objects, hash } = store;
  const quarantine = await objects.quarantine();
  try {
    const { ids, count, appended } = await quarantine.writePack(standardInput(signal), {
      checks: flags.strict
        ? { links: true, shallow: await store.readShallow(), fsck: { strict: true } }
        : undefined,
      maxPackSize: (flags.maxInputSize && wholeNumber(flags.maxInputSize, "--max-input-size")) || undefined,
      detectCollisions: (await context.config()).getBoolean("packwire.detectCollisions"),
      onProgress: wantsProgress({ quiet: flags.q }) ? progressMeter() : undefined,
      signal,
    });
    async function unpack(id: ObjectId): Promise<void> {
      if (!(await objects.has(id)))
        await objects.writeStream(await requireHeader(quarantine, id), quarantine.stream(id), { signal });
    }
    for (let start = 0; start < count - appended && !flags.n; start += BATCH) {
      const length = Math.min(BATCH, count - appended - start);
      const writes = Array.from({ length }, (_, index) =>
        unpack(readId(ids, (start + index) * idLength(hash), hash)),
      );
      await Promise.allSettled(writes);
      await Promise.all(writes);
    }
  } finally {
    await quarantine.rollback();
  }
}
