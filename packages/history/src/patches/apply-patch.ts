import { type ByteInput, collectBytes, GitError, isGitError, limitExceeded, quote } from "@packwire/bytes";
import { type Conflict, mergeTrees } from "@packwire/diff";
import {
  findBaseBlob,
  type PatchFailure,
  type PatchingOptions,
  type PatchPlan,
  planPatch,
} from "@packwire/diff/internal";
import type { PathChange } from "@packwire/graph";
import { editTreeAmong } from "@packwire/graph/internal";
import { canonicalMode, FileMode } from "@packwire/object";
import { isId, type ObjectId } from "@packwire/oid";
import type { ObjectReader, ObjectWriter, Store } from "@packwire/store";
import { writeTogether } from "@packwire/store/internal";
import { type FilePatch, type ParsePatchOptions, parsePatch, reversePatch } from "@packwire/text-diff";
import { peel } from "@packwire/walk";
import { treeTarget } from "./tree-target.ts";

export interface ApplyPatchOptions extends Omit<ParsePatchOptions, "currentDirectory">, PatchingOptions {
  /** Undoes the patch. */
  reverse?: boolean;
  /**
   * As `git am --3way`: a patch that does not apply is applied to the blobs that it names, if the store has them,
   * and the outcome is merged into the tree, through renames.
   */
  threeWay?: boolean;
  /** A patch with no file in it gives the same tree, and not an error. */
  allowEmpty?: boolean;
  /** In bytes. Default: 64 MiB. */
  maxPatchSize?: number;
}

/** A path at which a patch does not apply. If the `reason` is `merge`, it has the sides that a three-way merge could not join. */
export interface PatchConflict extends Conflict {
  readonly reason: PatchFailure["reason"] | "merge";
  /** For people. */
  readonly message: string;
}

export type PatchResult =
  | { readonly clean: true; readonly tree: ObjectId }
  | { readonly clean: false; readonly conflicts: readonly PatchConflict[] };

type Objects = ObjectReader & ObjectWriter;

async function readPatch(patch: string | ByteInput, options: ApplyPatchOptions): Promise<FilePatch[]> {
  const { maxPatchSize = 64 * 2 ** 20 } = options;
  const tooLarge = (): GitError => limitExceeded("the patch", "maxPatchSize", maxPatchSize);
  const text =
    typeof patch === "string"
      ? patch
      : await collectBytes(patch, { maxSize: maxPatchSize }).catch((error) =>
          Promise.reject(isGitError(error, "limit-exceeded") ? tooLarge() : error),
        );
  if (text.length > maxPatchSize) throw tooLarge();
  const files = parsePatch(text, options);
  if (files.length === 0 && !options.allowEmpty)
    throw new GitError("invalid-argument", "the patch changes no file");
  return options.reverse ? reversePatch(files) : files;
}

function writePlan(
  objects: Objects,
  tree: ObjectId | undefined,
  { removed, written }: PatchPlan,
): Promise<ObjectId> {
  const changes = new Map<string, PathChange>(Array.from(removed, (path) => [path, null]));
  for (const [path, { mode: given, id, content }] of written) {
    const mode = canonicalMode(given);
    changes.set(path, id ? { mode, id } : { mode, content });
  }
  return editTreeAmong(objects, tree, changes, []);
}

/** A tree of just the files that a patch was made from. Undefined if the store lacks one. */
async function rebuildBase(
  objects: Objects,
  tree: ObjectId,
  files: readonly FilePatch[],
  options: ApplyPatchOptions,
): Promise<ObjectId | undefined> {
  const current = treeTarget(objects, tree, options);
  const base = new Map<string, PathChange>();
  const made = new Set<string | undefined>();
  for (const file of files) {
    const { oldPath, newPath, oldMode, hunks, binary } = file;
    const isOriginal =
      oldPath !== undefined && !base.has(oldPath) && !(oldPath === newPath && made.has(oldPath));
    made.add(newPath);
    if (!isOriginal) continue;
    const now = await current.find(oldPath);
    const mode = canonicalMode(oldMode ?? now?.mode ?? FileMode.file);
    // A patch that leaves the content alone names no blob, and a submodule's commit is in full only in its hunk.
    let id: string | undefined = now?.id;
    if (hunks.length > 0 && mode === FileMode.gitlink)
      id = hunks[0]!.lines.find(({ kind }) => kind === "deleted")?.text.split(" ")[2];
    else if (hunks.length > 0 || binary || file.oldId) id = await findBaseBlob(objects, file);
    if (!id || !isId(id, objects.hash) || mode === FileMode.tree) return undefined;
    base.set(oldPath, { mode, id });
  }
  return editTreeAmong(objects, undefined, base, [tree]);
}

/** Undefined if the patch cannot be applied to what it was made from either. */
async function mergePatch(
  objects: Objects,
  tree: ObjectId,
  files: readonly FilePatch[],
  options: ApplyPatchOptions,
): Promise<PatchResult | undefined> {
  const base = await rebuildBase(objects, tree, files, options);
  const plan = base && (await planPatch(objects, treeTarget(objects, base, options), files, options));
  if (!plan || plan.failures.length > 0) return undefined;
  const merged = await mergeTrees(objects, base, tree, await writePlan(objects, base, plan), {
    directoryRenames: false,
    signal: options.signal,
  });
  if (merged.clean) return { clean: true, tree: merged.tree };
  const conflicts = merged.conflicts.map(
    (conflict): PatchConflict => ({
      ...conflict,
      reason: "merge",
      message: `merge conflict in ${quote(conflict.path)}`,
    }),
  );
  return { clean: false, conflicts };
}

/**
 * Applies a patch, git's or a plain unified diff, to a tree or a commit's tree, and stores the new one. Undefined
 * stands for the empty tree. The result is `{ clean: true, tree }`, or `{ clean: false, conflicts }` with at least one.
 *
 * It fails with `invalid-argument` if the patch is malformed or empty, and with `unsafe-path` if a path has `..` or
 * `.git` in it or lies beyond a link. It reads no settings, and does not check white space.
 */
export async function applyPatch(
  { objects }: Pick<Store, "objects">,
  tree: ObjectId | undefined,
  patch: string | ByteInput,
  options: ApplyPatchOptions = {},
): Promise<PatchResult> {
  const files = await readPatch(patch, options);
  const root = tree && (await peel(objects, tree, "tree"));
  const plan = await planPatch(objects, treeTarget(objects, root, options), files, options);
  if (plan.failures.length === 0)
    return { clean: true, tree: await writeTogether(objects, (batch) => writePlan(batch, root, plan)) };
  const merged =
    options.threeWay &&
    root &&
    (await writeTogether(objects, (batch) => mergePatch(batch, root, files, options)));
  return merged || { clean: false, conflicts: plan.failures };
}
