import { compareText } from "@packwire/bytes";
import { type BlobSource, type Change, type Conflict, detectRenames } from "@packwire/diff";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { type FileVersion, type Paths, Pathspec } from "@packwire/walk";
import { FileVersions } from "../file-versions.ts";
import { readMergeHeads } from "../merge/state.ts";
import type { WorkTreeOptions } from "../options.ts";
import { viewIndex } from "../staging/index-file.ts";
import type { Index } from "../staging/index-state.ts";
import { compareWithTree } from "../staging/index-trees.ts";
import { typedPaths } from "../staging/typed-paths.ts";
import { findUntracked } from "../untracked.ts";

export interface StatusOptions extends WorkTreeOptions {
  paths?: Paths;
  /** `normal` gives a directory with nothing tracked in it as one name. Default: `status.showUntrackedFiles`, or `normal`. */
  untracked?: "no" | "normal" | "all";
  /** Whether to list ignored files. */
  ignored?: boolean;
  /** Default: `status.renames`, or true. */
  renames?: boolean;
}

/** A tracked path that has changed. */
export interface StatusEntry {
  readonly path: string;
  /** The two letters of `git status --short`: the index against `HEAD`, and the file against the index. */
  readonly code: string;
  /** For a rename: the path before, and how much stayed, in percent. */
  readonly from?: string;
  readonly similarity?: number;
  readonly head?: FileVersion;
  readonly index?: FileVersion;
  /** Undefined if the file has gone. */
  readonly fileMode?: number;
  /** Present if the path is unmerged. */
  readonly conflict?: Conflict;
}

export interface Status {
  /** A short name. Undefined if `HEAD` is on no branch. */
  readonly branch: string | undefined;
  /** Undefined if the branch has no commit yet. */
  readonly head: ObjectId | undefined;
  /** The commits that are being merged in. */
  readonly merging: readonly ObjectId[];
  /** In order of path. */
  readonly changes: readonly StatusEntry[];
  readonly untracked: readonly string[];
  readonly ignored: readonly string[];
}

/** By which of the three stages there are, with the base as the lowest bit. */
const CONFLICT_CODES = ["", "DD", "AU", "UD", "UA", "DU", "AA", "UU"];

export function conflictAt(index: Index, path: string): Conflict {
  const stages = index.stagesOf(path);
  const [base, ours, theirs] = [1, 2, 3]
    .map((wanted) => stages.find(({ stage }) => stage === wanted))
    .map((entry) => entry && { mode: entry.mode, id: entry.id });
  return { path, base, ours, theirs };
}

/** As `git status`. A file is read only if its stat data has changed, or is too recent to be trusted. */
export function status(store: DirectoryStore, options: StatusOptions = {}): Promise<Status> {
  const { objects, refs } = store;
  const given = Pathspec.from(options.paths);
  return viewIndex(store, options, async (workspace, index) => {
    const paths = typedPaths(workspace, given);
    const { config } = workspace;
    const shown =
      options.untracked ?? config.getBooleanOr("status.showUntrackedFiles", "normal", "all") ?? "normal";
    const others =
      !shown || shown === "no"
        ? { untracked: [], ignored: [] }
        : await findUntracked(workspace, index, {
            paths,
            collapse: shown !== "all",
            ignored: options.ignored,
          });
    const renames =
      options.renames ??
      config.getBooleanOr("status.renames", "copy", "copies") ??
      config.getBooleanOr("diff.renames", "copy", "copies") ??
      true;
    const limit = config.getInteger("status.renameLimit") ?? config.getInteger("diff.renameLimit");
    const withRenames = async (source: BlobSource, changes: Change[]): Promise<Change[]> =>
      renames
        ? detectRenames(source, changes, {
            limit,
            copies: typeof renames === "string",
            signal: options.signal,
          })
        : changes;

    const entries = new Map<string, StatusEntry>();
    for (const { path, status, from, similarity, before, after } of await withRenames(
      objects,
      await compareWithTree(index, objects, await workspace.headTree(), { ...options, paths }),
    )) {
      entries.set(path, {
        path,
        code: `${status} `,
        ...(from && { from, similarity }),
        head: before,
        index: after,
        fileMode: after?.mode,
      });
    }
    const files = new FileVersions(workspace, index);
    for (const { path, status, from, similarity, before, after } of await withRenames(
      files.blobs,
      await files.compareWithIndex(paths, false),
    )) {
      const staged = entries.get(path) ?? { path, code: "  ", head: before };
      const conflict = status === "U" ? conflictAt(index, path) : undefined;
      const stages =
        conflict &&
        Number(Boolean(conflict.base)) +
          2 * Number(Boolean(conflict.ours)) +
          4 * Number(Boolean(conflict.theirs));
      entries.set(path, {
        ...staged,
        code: stages ? CONFLICT_CODES[stages]! : staged.code[0] + status,
        ...(from && { from, similarity }),
        index: before,
        fileMode: after?.mode,
        ...(conflict && { conflict }),
      });
    }
    const head = await refs.resolve("HEAD");
    return {
      branch: /^refs\/heads\/(.*)/s.exec(head.name)?.[1],
      head: head.id,
      merging: await readMergeHeads(store),
      changes: [...entries.values()].sort((a, b) => compareText(a.path, b.path)),
      ...others,
    };
  });
}
