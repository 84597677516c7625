import { encodeText, GitError } from "@packwire/bytes";
import type { Bucket } from "./bucket.ts";
import { Setback, withRetries } from "./retries.ts";

/** More would only take longer, where a key takes one write a second. */
const RACERS = 2;

/** Undefined if it was refused. A write that met another, or a limit on the rate, is sent again. */
async function putIf(bucket: Bucket, key: string, text: string, etag?: string): Promise<string | undefined> {
  const outcome = await withRetries(() =>
    bucket.putIf(key, encodeText(text), etag).catch((error) => {
      // Its outcome is unknown, so that nothing more can be learnt from this key.
      if (error instanceof Setback && !error.isRefusal) return error;
      throw error;
    }),
  );
  if (outcome instanceof Setback) throw outcome;
  return outcome;
}

/** Gives the ETag of the one write that was taken, of several that had the same condition. */
async function race(bucket: Bucket, key: string, etag: string | undefined): Promise<string> {
  const writes = Array.from({ length: RACERS }, (_, racer) => putIf(bucket, key, `${etag} ${racer}`, etag));
  await Promise.allSettled(writes);
  const taken = (await Promise.all(writes)).filter((result) => result !== undefined);
  if (taken.length === 1) return taken[0]!;
  // Something on the way may have repeated the winner, and passed on the second answer.
  if (taken.length === 0) throw new Setback(`${bucket.label} refuses a write whose condition holds`);
  throw new GitError(
    "unsupported",
    `${bucket.label} does not honour conditional writes (${etag ? "If-Match" : "If-None-Match"}), so it would lose pushes`,
  );
}

/** Fails as `unsupported` unless the service takes just one of several writes with the same condition. Some take them all. */
export function proveConditionalWrites(bucket: Bucket, prefix: string): Promise<void> {
  const keys: string[] = [];
  return withRetries(async () => {
    const key = `${prefix}probes/${crypto.randomUUID()}`;
    keys.push(key);
    await race(bucket, key, await race(bucket, key, undefined));
  }).finally(() => Promise.allSettled(keys.map((key) => withRetries(() => bucket.delete(key)))));
}
