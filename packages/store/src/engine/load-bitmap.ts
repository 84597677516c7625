import { finishInTurns } from "@packwire/bytes";
import type { PackBitmap } from "@packwire/pack-index";
import type { Pack } from "@packwire/packfile";

export async function loadBitmap(content: Uint8Array, { index }: Pack): Promise<PackBitmap> {
  const { PackBitmap } = await import("./deferred.ts");
  const pack = { ...(await index.readAll()), hash: index.hash, checksum: index.packChecksum };
  let ready: Promise<void> | undefined;
  const bitmap = new PackBitmap(content, pack, (work) => {
    ready = finishInTurns(work);
  });
  await ready;
  return bitmap;
}
