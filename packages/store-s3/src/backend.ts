import { GitError, quote } from "@packwire/bytes";
import type { Backend } from "@packwire/store";
import type { Bucket } from "./bucket.ts";
import { proveConditionalWrites } from "./proof.ts";
import { pause, Setback, withRetries } from "./retries.ts";
import { upload } from "./upload.ts";

export interface BucketBackend extends Backend {
  /** Fails as `unsupported` unless the service honours conditional writes. The first write waits for this. */
  verify(): Promise<void>;
}

/** With a final slash, unless it is empty. */
function normalizePrefix(given: string): string {
  const parts = given.split("/").filter(Boolean);
  // A URL would resolve these, and a listing cannot carry control characters.
  if (parts.some((part) => /^\.\.?$|[\0-\x1f\x7f\ud800-\udfff]/u.test(part)))
    throw new GitError("invalid-argument", `${quote(given)} is not a valid prefix`);
  return parts.map((part) => `${part}/`).join("");
}

export function backendOver(bucket: Bucket, givenPrefix: string, partsAtOnce: number): BucketBackend {
  const prefix = normalizePrefix(givenPrefix);
  let proof: Promise<void> | undefined;
  function verify(): Promise<void> {
    proof ??= proveConditionalWrites(bucket, prefix).catch((error) => {
      proof = undefined;
      throw error;
    });
    return proof;
  }

  return {
    verify,
    write: (name, content) => verify().then(() => upload(bucket, prefix + name, content, partsAtOnce)),
    // HTTP has no empty range.
    read: (name, offset, length) =>
      withRetries(async () =>
        length > 0
          ? bucket.getRange(prefix + name, offset, length)
          : (await bucket.sizeOf(prefix + name)) === undefined
            ? undefined
            : new Uint8Array(0),
      ),
    async *list(start) {
      let cursor: string | undefined;
      do {
        const page = await withRetries(() => bucket.listPage(prefix + start, cursor));
        for (const key of page.keys) yield key.slice(prefix.length);
        ({ cursor } = page);
      } while (cursor !== undefined);
    },
    remove: (name) => verify().then(() => withRetries(() => bucket.delete(prefix + name))),
    readManifest: (name, known) => withRetries(() => bucket.get(prefix + name, known)),
    async swapManifest(name, content, version) {
      await verify();
      // It is never repeated here. The store knows how to find out what became of it, and has later pushes to add.
      return bucket.putIf(prefix + name, content, version).catch(async (error) => {
        if (!(error instanceof Setback)) throw error;
        await pause(error.wait);
        throw new GitError(error.isRefusal ? "busy" : "io", error.message, { cause: error.cause });
      });
    },
    ...(bucket.link && { link: (name, seconds) => bucket.link!(prefix + name, seconds) }),
  };
}
