import { quote } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import type { Store } from "@packwire/store";
import type { ArchiveLimits } from "../scan/entry.ts";
import { type FileInput, scanFiles } from "../scan/scan.ts";
import { lineEndHasher } from "./line-ends.ts";
import type { OriginMatch, SearchOptions } from "./search.ts";

export interface OriginOptions extends SearchOptions, ArchiveLimits {
  /** Seeks only this directory of the input. */
  directory?: string;
  /** Hears that a file which was not found may be an archive of a kind that is not read. */
  onWarning?: (message: string) => void;
}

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
  if (listing.format !== "file") return searchOrigin(store, files, options);
  const matches = await searchOrigin(store, files[0]!, options);
  if (matches.length === 0)
    options.onWarning?.(`${quote(files[0]!.path)} is not a tar, tar.gz or zip, so it was sought as one file`);
  return matches;
}
