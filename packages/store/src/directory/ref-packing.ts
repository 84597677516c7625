import { isGitError } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { encodePackedRefs, type PackedRef } from "@packwire/refs";
import { isShared } from "../ref-names.ts";
import type { Ref } from "../refs.ts";
import type { RefFiles } from "./ref-files.ts";

export interface PackingSource {
  /** Undefined for a ref that is broken, or whose object is missing. */
  resolve(name: string): Promise<Ref | undefined>;
  peel(ref: Ref): Promise<Ref>;
}

/** Moves the loose refs into `packed-refs`, whose lock it waits for up to `timeout`. */
export async function packRefs(files: RefFiles, source: PackingSource, timeout: number): Promise<void> {
  const loose: Ref[] = [];
  async function encode(): Promise<Uint8Array> {
    const before = await files.rereadPacked();
    const packed = new Map<string, PackedRef>();
    for (const ref of before.fullyPeeled ? [] : before.list()) packed.set(ref.name, await source.peel(ref));
    for (const name of (await files.looseNames()).filter(isShared)) {
      const ref = await source.resolve(name);
      if (!ref || ref.target) continue;
      loose.push(ref);
      packed.set(name, await source.peel(ref));
    }
    return before.fullyPeeled ? before.encodeWith(packed) : encodePackedRefs(packed.values());
  }
  await LockFile.replace(files.fs, files.packedPath, encode, { timeout });
  for (const ref of loose) await removeLoose(files, ref);
}

/** A ref that is locked, or has moved since it was packed, keeps its file. So does one that was deleted and made again. */
async function removeLoose(files: RefFiles, { name, id }: Ref): Promise<void> {
  const path = files.pathOf(name);
  async function remove(): Promise<undefined> {
    const value = await files.readLoose(name);
    const isPacked = (await files.packed()).get(name)?.id === id;
    if (isPacked && value && "id" in value && value.id === id) await files.fs.unlink(path);
  }
  try {
    await LockFile.replace(files.fs, path, remove, { timeout: 0, noFollow: true });
  } catch (error) {
    if (!isGitError(error, "locked", "not-found")) throw error;
  }
  await files.pruneDirectories(name);
}
