import { checkpoint, GitError } from "@packwire/bytes";
import { checkGitmodules } from "@packwire/config";
import {
  checkGitattributes,
  type FsckProblem,
  fsckProblem,
  type SettingsFile,
  withSeverity,
} from "@packwire/object";
import type { IndexedPack } from "@packwire/packfile";
import type { ObjectReader, WritePackOptions } from "./objects.ts";
import { requireHeader, requireObject } from "./reading.ts";

type Lookup = Pick<ObjectReader, "read" | "readHeader">;

/** Git does not read a larger `.gitattributes`. */
const LARGEST_SETTINGS_FILE = 100 * 2 ** 20;

/**
 * Finishes the checks that indexing a pack leaves open: what it links to must exist, and its `.gitmodules` and
 * `.gitattributes` must be harmless. `objects` has to include the pack. Returns it with any further warnings.
 */
export async function checkPackAgainst(
  objects: Lookup,
  pack: IndexedPack,
  options: Pick<WritePackOptions, "checks" | "signal" | "promisor" | "partial"> = {},
): Promise<IndexedPack> {
  const partial = options.partial || options.promisor !== undefined;
  for (const { id, type } of partial ? [] : pack.externalLinks) {
    await requireHeader(objects, id, type);
    await checkpoint(options.signal);
  }
  const warnings = [...pack.warnings];
  for (const file of pack.settingsFiles) {
    if (options.promisor !== undefined && !(await objects.readHeader(file.id))) continue;
    for (const found of await checkSettingsFile(objects, file)) {
      const problem = withSeverity(found, options.checks?.fsck);
      if (problem.severity === "error")
        throw new GitError("fsck", `object ${file.id}: ${problem.id}: ${problem.message}`);
      if (problem.severity !== "ignore") warnings.push({ ...problem, object: file.id });
    }
  }
  return { ...pack, warnings };
}

/** What `git fsck` would say of the content of a `.gitmodules` or a `.gitattributes`. */
export async function checkSettingsFile(objects: Lookup, { kind, id }: SettingsFile): Promise<FsckProblem[]> {
  const header = await objects.readHeader(id);
  if (!header) return [fsckProblem(`${kind}Missing`, `the .${kind} cannot be read`)];
  if (header.type !== "blob") return [fsckProblem(`${kind}Blob`, `the .${kind} is a ${header.type}`)];
  if (header.size > LARGEST_SETTINGS_FILE) return [fsckProblem(`${kind}Large`, `the .${kind} is too large`)];
  const { content } = await requireObject(objects, id);
  return kind === "gitmodules" ? checkGitmodules(content) : checkGitattributes(content);
}
