import {
  listFiles,
  type PatchingOptions,
  type PatchTarget,
  patchFailure,
  readVersion,
} from "@packwire/diff/internal";
import { canonicalMode, FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { type FileVersion, readTree } from "@packwire/walk";

export interface TreeTarget extends PatchTarget {
  find(path: string): Promise<FileVersion | undefined>;
}

/** A tree's files, for a patch to be applied to. Each directory on the way is read once. */
export function treeTarget(
  objects: ObjectReader,
  tree: ObjectId | undefined,
  options: PatchingOptions,
): TreeTarget {
  const listings = new Map<ObjectId, Map<string, FileVersion>>();
  async function find(path: string): Promise<FileVersion | undefined> {
    let found: FileVersion | undefined = tree && { mode: FileMode.tree, id: tree };
    for (const name of path.split("/")) {
      if (found?.mode !== FileMode.tree) return undefined;
      if (!listings.has(found.id)) {
        const entries = await readTree(objects, found.id);
        listings.set(
          found.id,
          new Map(entries.map(({ name, mode, id }) => [name, { mode: canonicalMode(mode), id }])),
        );
      }
      found = listings.get(found.id)!.get(name);
    }
    return found;
  }
  return {
    find,
    modeAt: async (path) => (await find(path))?.mode,
    async *filesUnder(directory) {
      const found = await find(directory);
      if (found?.mode !== FileMode.tree) return;
      for await (const { path } of listFiles(objects, found.id, options)) yield `${directory}/${path}`;
    },
    async read(path) {
      const version = (await find(path))!;
      return version.mode === FileMode.tree
        ? patchFailure(path, "type", "is a directory")
        : readVersion(objects, version, path, options);
    },
  };
}
