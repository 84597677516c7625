import { compareText } from "@packwire/bytes";
import {
  type BlobSource,
  type Change,
  type Conflict,
  type DiffTreesOptions,
  detectRenames,
} from "@packwire/diff";
import { classifyChange } from "@packwire/diff/internal";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { Pathspec, peel } from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import { FileVersions } from "../file-versions.ts";
import type { WorkTreeOptions } from "../options.ts";
import { viewIndex } from "../staging/index-file.ts";
import { compareWithTree } from "../staging/index-trees.ts";
import { typedPaths } from "../staging/typed-paths.ts";
import { conflictAt } from "./status.ts";

export interface DiffOptions extends WorkTreeOptions, Pick<DiffTreesOptions, "paths" | "renames"> {
  /** Compares the index, and not the files, with `from`. */
  cached?: boolean;
  /** A tree, or a commit. Default: `HEAD` with `cached`, and otherwise the index. */
  from?: ObjectId;
  /** Also compares the submodules that a setting says to ignore. */
  allSubmodules?: boolean;
}

export interface WorkTreeDiff {
  readonly changes: readonly Change[];
  /** The stages of the paths whose status is `U`. */
  readonly conflicts: readonly Conflict[];
  /** For `formatPatch`. It has the content of the files too, for as long as they stay as they are. */
  readonly blobs: BlobSource;
  /** Whether an id was worked out from a file, and so may not be in the store. */
  isUnstored(id: ObjectId): boolean;
}

/** As `git diff` with at most one revision. */
export function diff(store: DirectoryStore, options: DiffOptions = {}): Promise<WorkTreeDiff> {
  const { objects } = store;
  const { cached, from, renames = true, signal } = options;
  const given = Pathspec.from(options.paths);
  return viewIndex(store, options, async (workspace, index) => {
    const paths = typedPaths(workspace, given);
    const files = new FileVersions(workspace, index);
    let changes = cached ? [] : await files.compareWithIndex(paths, true, options.allSubmodules);
    if (cached || from) {
      const staged = await compareWithTree(
        index,
        objects,
        from ? await peel(objects, from, "tree") : await workspace.headTree(),
        { ...options, paths },
      );
      const byPath = new Map(staged.map((change) => [change.path, change]));
      for (const { path, before, after } of changes) {
        const change = {
          path,
          before: byPath.has(path)
            ? byPath.get(path)!.before
            : index.get(path)?.intentToAdd
              ? undefined
              : before,
          after,
        };
        if (sameVersion(change.before, after)) byPath.delete(path);
        else byPath.set(path, classifyChange(change));
      }
      changes = [...byPath.values()].sort((a, b) => compareText(a.path, b.path));
    }
    return {
      changes: renames
        ? await detectRenames(files.blobs, changes, { signal, ...(renames !== true && renames) })
        : changes,
      conflicts: changes.filter(({ status }) => status === "U").map(({ path }) => conflictAt(index, path)),
      blobs: files.blobs,
      isUnstored: (id) => files.unstored.has(id),
    };
  });
}
