// The files that make walks quicker. One that is damaged is reported and passed over, since no answer depends on it.

import { isGitError, quote } from "@packwire/bytes";
import type { PackBitmap } from "@packwire/pack-index";
import type { Pack } from "@packwire/packfile";

export async function unlessDamaged<Value>(
  path: string,
  reading: Promise<Value>,
  onWarning: ((message: string) => void) | undefined,
): Promise<Value | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (!isGitError(error, "corrupt-pack-index", "not-found")) throw error;
    if (error.code !== "not-found") onWarning?.(`ignoring ${quote(path)}: ${error.message}`);
    return undefined;
  }
}

export async function loadBitmap(content: Uint8Array, { index }: Pack): Promise<PackBitmap> {
  const { PackBitmap } = await import("./deferred.ts");
  return new PackBitmap(content, {
    ...(await index.readAll()),
    hash: index.hash,
    checksum: index.packChecksum,
  });
}
