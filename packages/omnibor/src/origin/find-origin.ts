import { FileMode } from "@packwire/object";
import type { Store } from "@packwire/store";
import type { ArchiveLimits } from "../scan/entry.ts";
import { type FileInput, scanFiles } from "../scan/scan.ts";
import { lineEndHasher } from "./line-ends.ts";
import type { OriginMatch, SearchOptions } from "./search.ts";

export interface OriginOptions extends SearchOptions, ArchiveLimits {}

/**
 * The commits that a directory, a tar, a tar.gz, a zip or one file may have been copied from, best first, each with what
 * was changed. Empty if there is none. It reads the store's commits and trees, and never a blob.
 */
export async function findOrigin(
  input: FileInput,
  store: Store,
  options: OriginOptions = {},
): Promise<OriginMatch[]> {
  // Those who only identify files load no walk.
  const { searchOrigin } = await import("./search.ts");
  const listing = await scanFiles(input, lineEndHasher(store.hash), options);
  const files = listing.files.map(({ path, mode, value }) => ({
    path,
    ids: value,
    isLink: mode === FileMode.symlink,
  }));
  return searchOrigin(store, listing.format === "file" ? files[0]! : files, options);
}
