import { checkpoint, GitError } from "@packwire/bytes";
import type { IndexedPack } from "@packwire/packfile";
import type { ObjectReader, WritePackOptions } from "./objects.ts";
import { requireHeader } from "./reading.ts";

/**
 * Finishes the checks that indexing a pack leaves open: what it links to must exist, and its `.gitmodules` and
 * `.gitattributes` must be harmless. `objects` has to include the pack. Returns it with any further warnings.
 */
export async function checkPackAgainst(
  objects: Pick<ObjectReader, "read" | "readHeader">,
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
    const { checkSettingsFile } = await import("./settings-checks.ts");
    for (const problem of await checkSettingsFile(objects, file, options.checks?.fsck)) {
      if (problem.severity === "error")
        throw new GitError("fsck", `object ${file.id}: ${problem.id}: ${problem.message}`);
      if (problem.severity !== "ignore") warnings.push({ ...problem, object: file.id });
    }
  }
  return { ...pack, warnings };
}
