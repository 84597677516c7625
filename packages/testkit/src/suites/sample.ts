import { collectBytes } from "@packwire/bytes";
import { MemoryFileSystem } from "@packwire/fs";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { encodePack } from "@packwire/packfile";
import { type FileLock, initStore, type Store } from "@packwire/store";
import { History, selectObjects } from "@packwire/walk";
import { buildRepository } from "../repository-builder.ts";

const lines = (version: number): string =>
  `"${Array.from({ length: 80 }, (_, line) => `line ${line === version ? "changed" : line * 7919}`).join("\\n")}"`;

/** A small history in memory whose packs have deltas. `main` is at `c5`, with the annotated tag `v`. */
export async function sampleStore(
  hash: HashAlgorithm,
): Promise<{ store: Store; commits: Record<string, ObjectId> }> {
  const store = await initStore(new MemoryFileSystem(), "/sample", { bare: true, hash });
  const description = [1, 2, 3, 4, 5].map(
    (version) => `commit main c${version} d/text=${lines(version)} f${version}=${version}`,
  );
  return {
    store,
    commits: await buildRepository(
      store,
      [...description, "branch side c2", "tag v main release"].join("\n"),
    ),
  };
}

/** A pack of what `include` reaches and `exclude` does not. It is thin. */
export async function packOf(
  store: Store,
  include: readonly ObjectId[],
  exclude: readonly ObjectId[] = [],
): Promise<Uint8Array> {
  return collectBytes(
    encodePack(
      store.objects,
      await selectObjects(await History.of(store), { include, exclude, thin: true }),
      { thin: true },
    ),
  );
}

export const sampleLock = (number: number): FileLock => ({
  id: String(number),
  path: `art/"\u00e9\\${number}.psd`,
  owner: "ann\udc80",
  lockedAt: "2024-01-01T00:00:00Z",
});
