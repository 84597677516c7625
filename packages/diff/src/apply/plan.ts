import { checkpoint, decodeText, GitError, limitExceeded, quote } from "@packwire/bytes";
import { canonicalMode, FileMode } from "@packwire/object";
import { isId } from "@packwire/oid";
import type { FilePatch } from "@packwire/text-diff";
import { sameKind } from "../change.ts";
import type { BlobSource } from "../renames/detect.ts";
import { patchContent, pathOf } from "./content.ts";
import { checkNames, findClashes, findObstacle } from "./paths.ts";
import {
  type PatchedFile,
  type PatchFailure,
  type PatchingOptions,
  type PatchTarget,
  patchFailure,
} from "./target.ts";

/** What a patch comes to. The removals are to be made first, and nothing at all if there are failures. */
export interface PatchPlan {
  readonly removed: ReadonlySet<string>;
  readonly written: ReadonlyMap<string, PatchedFile>;
  readonly failures: readonly PatchFailure[];
}

const NOTHING = new Uint8Array(0);

const vacates = ({ oldPath, newPath, copy }: FilePatch): boolean =>
  oldPath !== undefined && oldPath !== newPath && !copy;

/** A plain diff that only adds lines may mean a file that does not exist yet. */
const mayCreate = ({ plain, hunks }: FilePatch): boolean =>
  Boolean(plain) && hunks.length === 1 && hunks[0]!.oldCount === 0;

/**
 * A change builds on the earlier ones to its file. A rename or a copy is always of the file as it was, and may take a
 * path that a later one frees, so that two files can change places.
 */
class Planner {
  readonly removed = new Set<string>();
  readonly written = new Map<string, PatchedFile>();
  readonly #objects: BlobSource;
  readonly #target: PatchTarget;
  readonly #options: PatchingOptions;
  readonly #leaving: ReadonlySet<string | undefined>;
  #size = 0;

  constructor(
    objects: BlobSource,
    target: PatchTarget,
    patches: readonly FilePatch[],
    options: PatchingOptions,
  ) {
    this.#objects = objects;
    this.#target = target;
    this.#options = options;
    this.#leaving = new Set(patches.filter(vacates).map(({ oldPath }) => oldPath));
  }

  async take(patch: FilePatch): Promise<PatchFailure | undefined> {
    const { oldPath, newPath, oldMode, newMode } = patch;
    const old = oldPath === undefined ? undefined : await this.#read(oldPath, patch);
    if (old && "reason" in old) return old;
    if (
      old &&
      [oldMode, newMode].some((mode) => mode !== undefined && !sameKind(canonicalMode(mode), old.mode))
    )
      return patchFailure(oldPath!, "type", "is not the type of file that the patch is for");

    const isInTheWay =
      newPath !== undefined && (!old || oldPath !== newPath) && (await this.#isTaken(newPath));
    const mode = newMode === undefined ? (old?.mode ?? FileMode.file) : canonicalMode(newMode);
    const file = await this.#patch(patch, mode, old, isInTheWay);
    if ("reason" in file) return file;

    if (vacates(patch)) this.removed.add(oldPath!);
    if (newPath === undefined) this.written.delete(oldPath!);
    else this.written.set(newPath, file);
    const { maxTotalSize = 2 ** 30 } = this.#options;
    this.#size += file.content.length;
    if (this.#size > maxTotalSize) throw limitExceeded("what the patch makes", "maxTotalSize", maxTotalSize);
    return undefined;
  }

  async #read(path: string, patch: FilePatch): Promise<PatchedFile | PatchFailure | undefined> {
    const isMoved = patch.newPath !== undefined && patch.newPath !== path;
    if (!isMoved && this.written.has(path)) return this.written.get(path);
    if (!isMoved && this.removed.has(path))
      return patchFailure(path, "missing", "has been renamed or deleted");
    const mode = (await findObstacle(path, this.#target.modeAt))
      ? undefined
      : await this.#target.modeAt(path);
    if (mode !== undefined) return this.#target.read(path, patch);
    return mayCreate(patch) ? undefined : patchFailure(path, "missing", "does not exist");
  }

  /** A directory is looked at later, when it is known what stays in it. */
  async #isTaken(path: string): Promise<boolean> {
    if (this.written.has(path)) return true;
    if (this.#leaving.has(path) || this.#target.isPlaceholder?.(path)) return false;
    const mode = await this.#target.modeAt(path);
    return mode !== undefined && mode !== FileMode.tree;
  }

  async #patch(
    patch: FilePatch,
    mode: number,
    old: PatchedFile | undefined,
    isInTheWay: boolean,
  ): Promise<PatchedFile | PatchFailure> {
    const target = this.#target;
    const path = pathOf(patch);
    const exists = patchFailure(path, "exists", "already exists");
    if (isInTheWay && (old || !target.merge || mode === FileMode.gitlink)) return exists;
    if (mode === FileMode.gitlink && target.ignoresCommits) return { mode, content: NOTHING };
    const current = isInTheWay ? (this.written.get(path) ?? (await target.read(path, patch))) : old;
    if (current && "reason" in current) return current;
    const merged = mode === FileMode.gitlink ? undefined : await target.merge?.(patch, current);
    if (isInTheWay && !merged) return exists;

    const content =
      merged ?? (await patchContent(this.#objects, patch, old?.content ?? NOTHING, this.#options));
    if ("reason" in content) return content;
    if (content === old?.content) return { ...old, mode };
    if (mode !== FileMode.gitlink || patch.newPath === undefined) return { mode, content };
    const id = /^Subproject commit ([0-9a-f]+)/.exec(decodeText(content))?.[1] ?? "";
    if (isId(id, this.#objects.hash)) return { mode, content, id };
    throw new GitError("invalid-argument", `the patch gives the submodule ${quote(path)} no commit`);
  }
}

/** Works out what a patch does, in memory. It fails with `unsafe-path` for a path that no patch may touch. */
export async function planPatch(
  objects: BlobSource,
  target: PatchTarget,
  patches: readonly FilePatch[],
  options: PatchingOptions,
): Promise<PatchPlan> {
  for (const patch of patches) checkNames(patch);
  const planner = new Planner(objects, target, patches, options);
  const failures: PatchFailure[] = [];
  for (const patch of patches) {
    await checkpoint(options.signal);
    const failed = await planner.take(patch);
    if (failed) failures.push(failed);
  }
  const { removed, written } = planner;
  if (failures.length === 0)
    for await (const clash of findClashes(target, written, removed)) failures.push(clash);
  return { removed, written, failures };
}
