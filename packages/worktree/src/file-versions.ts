import type { BlobSource, Change } from "@packwire/diff";
import { classifyChange } from "@packwire/diff/internal";
import type { DircacheEntry } from "@packwire/dircache";
import { FileMode, type RawObject } from "@packwire/object";
import { type ObjectId, zeroId } from "@packwire/oid";
import type { FileVersion, Pathspec } from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import type { Index } from "./staging/index-state.ts";
import { findSuspects } from "./staging/suspects.ts";
import { findSubmodule } from "./submodules.ts";
import type { Workspace } from "./workspace.ts";

/** The files of the work tree as versions that can be compared, though their blobs are not stored. */
export class FileVersions {
  /** The store's blobs, and those of the versions given out here. */
  readonly blobs: BlobSource;
  /** The ids that were worked out from files. */
  readonly unstored: Map<ObjectId, () => Promise<Uint8Array>> = new Map();
  readonly #workspace: Workspace;
  readonly #index: Index;

  constructor(workspace: Workspace, index: Index) {
    const { objects } = workspace.store;
    const read = async (id: ObjectId): Promise<RawObject> => ({
      type: "blob",
      content: await this.unstored.get(id)!(),
    });
    this.#workspace = workspace;
    this.#index = index;
    this.blobs = {
      hash: objects.hash,
      read: (id) => (this.unstored.has(id) ? read(id) : objects.read(id)),
      readHeader: async (id) =>
        this.unstored.has(id)
          ? { type: "blob", size: (await read(id)).content.length }
          : objects.readHeader(id),
    };
  }

  /** What is at an entry's path now. Without `identify`, a file that is known to differ is not read, and gets the zero id. */
  async versionOf(entry: DircacheEntry, identify: boolean): Promise<FileVersion | undefined> {
    const [workspace, index] = [this.#workspace, this.#index];
    const found = await workspace.inspect(index, entry);
    if (found.state !== "modified")
      return found.state === "same" ? { mode: entry.mode, id: entry.id } : undefined;
    if (found.stat.kind === "other" || !(identify || entry.intentToAdd))
      return { mode: found.mode, id: zeroId(workspace.store.hash) };
    const { mode, id } = await workspace.entryFor(index, entry.path, found.stat, false);
    if (mode !== FileMode.gitlink)
      this.unstored.set(id, async () =>
        (await workspace.content(index)).read(entry.path, found.stat, entry.id),
      );
    return { mode, id };
  }

  /** How the files differ from the index. An unmerged path has the status `U`, and no `before`. */
  async compareWithIndex(paths: Pathspec, identify: boolean, allSubmodules = false): Promise<Change[]> {
    const changes: Change[] = [];
    for (const entry of await findSuspects(this.#workspace, this.#index, paths)) {
      const { path, mode, id } = entry;
      if (path === changes.at(-1)?.path) continue;
      if (mode === FileMode.gitlink && !entry.stage && !allSubmodules && (await this.#hidesSubmodule(path)))
        continue;
      const after = await this.versionOf(entry, identify);
      const before = entry.intentToAdd && after ? undefined : { mode, id };
      if (entry.stage) changes.push({ path, status: "U", after });
      else if (!sameVersion(before, after)) changes.push(classifyChange({ path, before, after }));
    }
    return changes;
  }

  async #hidesSubmodule(path: string): Promise<boolean> {
    const { config } = this.#workspace;
    const submodule = await findSubmodule(this.#workspace, path);
    const own = submodule && (config.get(`submodule.${submodule.name}.ignore`) ?? submodule.ignore);
    return (own ?? config.get("diff.ignoreSubmodules")) === "all";
  }
}
