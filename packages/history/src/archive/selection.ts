import { GitError, quote } from "@packwire/bytes";
import type { Attributes, AttributeValue } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { Pathspec, type WalkedEntry, walkTree } from "@packwire/walk";
import type { ArchiveRequest } from "./options.ts";

/** An entry of the tree that goes in the archive. The path of a directory or a submodule ends in a slash. */
export interface Selected extends Pick<WalkedEntry, "path" | "mode" | "id"> {
  readonly attributes: ReadonlyMap<string, AttributeValue>;
}

const BATCH = 2000;

export const isDirectory = (mode: FileMode): boolean => mode === FileMode.tree || mode === FileMode.gitlink;

const slashed = ({ path, mode }: WalkedEntry): string => (isDirectory(mode) ? `${path}/` : path);

/** Fails unless each of the paths matches something, whether or not that is exported. */
export async function checkPaths(
  objects: ObjectReader,
  tree: ObjectId,
  request: ArchiveRequest,
): Promise<void> {
  const { directory = "", maxPaths, maxTreeDepth, signal } = request;
  const paths = Pathspec.from(request.paths);
  const unmatched = new Set(paths.items.filter(({ path }) => path !== directory));
  if (unmatched.size === 0 && directory === "") return;
  const descend = ({ path }: WalkedEntry): boolean => paths.mayMatchInside(path);
  for await (const entry of walkTree(objects, tree, { descend, maxPaths, maxTreeDepth, signal })) {
    const path = slashed(entry);
    for (const item of unmatched) if (item.match(entry.path) || item.match(path)) unmatched.delete(item);
    if (unmatched.size === 0 && directory === "") return;
    if (entry.mode === FileMode.tree || path.startsWith(directory) || !paths.matches(path)) continue;
    const { text } = paths.items.find((item) => item.match(path))!;
    throw new GitError(
      "invalid-argument",
      `pathspec ${quote(text)} matches files outside the current directory`,
    );
  }
  for (const { text } of unmatched)
    throw new GitError("not-found", `pathspec ${quote(text)} did not match any files`);
}

/**
 * The entries that the paths choose and `export-ignore` leaves, in batches. As in git, a directory is there if the
 * paths choose a file in it, even one that is then ignored.
 */
export async function* selectEntries(
  objects: ObjectReader,
  tree: ObjectId,
  lookup: Attributes,
  request: ArchiveRequest,
): AsyncIterable<Selected[]> {
  const { directory = "", maxPaths, maxTreeDepth, signal } = request;
  const paths = Pathspec.from(request.paths);
  const batch: Selected[] = [];
  /** The directories above this entry in which no file has been met. */
  let waiting: Selected[] = [];
  let enters = false;
  const descend = (): boolean => enters;
  for await (const entry of walkTree(objects, tree, { descend, maxPaths, maxTreeDepth, signal })) {
    const { mode, id } = entry;
    const path = slashed(entry);
    enters = false;
    const isChosen =
      mode === FileMode.tree
        ? paths.mayMatchInside(entry.path)
        : path.startsWith(directory) && (paths.matches(path) || isChosenSubmodule(paths, entry));
    if (!isChosen) continue;
    if (mode === FileMode.tree) lookup.forgetAllBut(path);
    const attributes = await lookup.of(path);
    const isExported = attributes.get("export-ignore") !== true;
    if (waiting.length > 0) waiting = waiting.filter((above) => path.startsWith(above.path));
    if (mode === FileMode.tree) enters = isExported;
    else batch.push(...waiting.splice(0));
    if (isExported && path.length > directory.length)
      (mode === FileMode.tree ? waiting : batch).push({ path, mode, id, attributes });
    if (batch.length >= BATCH) yield batch.splice(0);
  }
  yield batch;
}

/** A wildcard sees a submodule's name with no slash after it. */
function isChosenSubmodule(paths: Pathspec, { path, mode }: WalkedEntry): boolean {
  return (
    mode === FileMode.gitlink &&
    paths.items.some((item) => item.match(path) === "wildcard") &&
    paths.matches(path)
  );
}
