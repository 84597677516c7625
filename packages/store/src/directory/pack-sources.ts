import { type RandomAccessSource, readRange, toSource } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { PooledSource } from "../engine/pooled-source.ts";

export const indexPath = (packPath: string): string => packPath.replace(/pack$/, "idx");

/** A file up to this size, as a small push leaves, is read whole and needs no handle. */
const LARGEST_HELD = 8192;

export async function openPooled(
  fs: FileSystem,
  path: string,
  reopen: () => Promise<RandomAccessSource> = () => fs.open(path, "read"),
): Promise<RandomAccessSource> {
  const file = await fs.open(path, "read");
  if (file.size > LARGEST_HELD) return new PooledSource(path, file.size, reopen, file);
  return toSource(await readRange(file, 0, file.size).finally(() => file.close()));
}
