import { GitError } from "@packwire/bytes";
import { resolveRange } from "@packwire/graph";
import type { Commit } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { type Paths, Pathspec, readCommit } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";
import { checkCount } from "../search.ts";
import { warmHistoryOf } from "../warm-history.ts";
import { findLastChanges, type LastChangeOptions } from "./last-changes.ts";

export interface LastModifiedOptions extends LastChangeOptions {
  /** A commit, or a range such as `v1.0..main`, whose start gets the entries that are older. Default: `HEAD`. */
  readonly revision?: string;
  /** The directory whose entries are wanted, by its very name. Default: the top. */
  readonly directory?: string;
  /** Instead, the entries that these match. A directory among them is one entry, unless `maxDepth` says otherwise. */
  readonly paths?: Paths;
}

export interface LastModified {
  /** From the top of the tree. */
  readonly path: string;
  readonly mode: number;
  /** Of the commit. */
  readonly id: ObjectId;
  readonly commit: Commit;
  /** Whether the search ended at this commit, so that the change may be older. */
  readonly boundary: boolean;
}

/** The last commit that changed each entry of a directory, newest first, as `git last-modified` finds it in one walk. */
export async function* lastModified(
  stored: Store,
  options: LastModifiedOptions = {},
): AsyncIterable<LastModified> {
  const { revision = "HEAD", maxDepth = 0 } = options;
  const directory = options.directory?.replace(/\/$/, "");
  checkCount("maxDepth", maxDepth);
  if (directory && options.paths !== undefined)
    throw new GitError("invalid-argument", "directory and paths cannot be used together");
  const store = await asReplaced(stored, {});
  const { changes } = await findLastChanges(
    await warmHistoryOf(store),
    await resolveRange(store, [revision], { prefer: "commit" }),
    directory ? new Pathspec([directory], { literal: true }) : Pathspec.from(options.paths),
    { ...options, maxDepth: directory ? maxDepth + 1 : maxDepth },
  );
  for await (const { id, entries, boundary } of changes) {
    const commit = await readCommit(store.objects, id);
    for (const { path, mode } of entries)
      if (!directory || path.startsWith(`${directory}/`)) yield { path, mode, id, commit, boundary };
  }
}
