import { GitError, type OperationOptions, quote, streamRange, toByteStream } from "@packwire/bytes";
import { baseName } from "@packwire/fs/internal";
import { withSource } from "@packwire/oid/internal";
import type { Store } from "@packwire/store";
import { findOrigin } from "../origin/find-origin.ts";
import { partsOf } from "../scan/archive.ts";
import type { ArchiveLimits } from "../scan/entry.ts";
import { type FileInput, MAX_UNPACKED_SIZE, watched } from "../scan/scan.ts";
import { describeInput } from "./files.ts";
import type { Inventory, RevisionInput, VendoredDirectory } from "./inventory.ts";

/** Where a directory is said to have been copied from. */
export interface VendoredOrigin {
  readonly path: string;
  /** Lends that repository, and says by what URL it is known. It needs no blobs. */
  withRepository<Result>(use: (store: Store, url: string | undefined) => Promise<Result>): Promise<Result>;
}

export interface InventoryOptions extends ArchiveLimits, OperationOptions {
  /** Describes only this directory. Other paths start at it. */
  directory?: string;
  /** Fails with `not-found` if one of these has nothing in common with its repository. */
  origins?: readonly VendoredOrigin[];
  /** Hears of an origin that accounts for under half of its directory's files. */
  onWarning?: (message: string) => void;
}

const tidy = (path: string): string => partsOf(path).join("/");

async function trace(
  input: FileInput,
  origin: VendoredOrigin,
  options: InventoryOptions,
): Promise<VendoredDirectory> {
  const { referenceTo } = await import("./reference.ts");
  const { path } = origin;
  const search = { ...options, directory: tidy(`${options.directory}/${path}`), limit: 1 };
  return origin.withRepository(async (store, url) => {
    const [match] = await findOrigin(input, store, search);
    if (!match)
      throw new GitError(
        "not-found",
        `${quote(path || ".")} matches no commit of the repository given as its origin`,
      );
    const { commit, directory, tags, same, changed, added, missing } = match;
    const shared = same.length + changed.length;
    if (shared < added.length)
      options.onWarning?.(
        `only ${shared} of the ${shared + added.length} files in ${quote(path || ".")} are from its origin`,
      );
    const upstream = referenceTo(url, commit, directory, baseName(path) || "upstream");
    return { path, upstream, tags, same, changed, added, missing };
  });
}

/** `open` gives the files anew for each reading. */
async function withVendored(
  inventory: Inventory,
  open: () => FileInput,
  options: InventoryOptions,
): Promise<Inventory> {
  const origins = (options.origins ?? []).map((origin) => ({
    path: tidy(origin.path),
    withRepository: origin.withRepository.bind(origin),
  }));
  if (origins.length === 0) return inventory;
  const files = [...inventory.files, ...(inventory.largeFiles ?? [])];
  for (const [index, { path }] of origins.entries()) {
    if (path && !files.some((file) => file.path.startsWith(`${path}/`)))
      throw new GitError("not-found", `${quote(path)} is given an origin, but is not a directory with files`);
    if (origins.findIndex((other) => other.path === path) < index)
      throw new GitError("invalid-argument", `${quote(path)} is given two origins`);
  }
  const vendored: VendoredDirectory[] = [];
  for (const origin of origins) vendored.push(await trace(open(), origin, options));
  return { ...inventory, vendored };
}

/** What is in a directory, a tar, a tar.gz, a zip or a commit, for `toCycloneDx` or `toSpdx`. */
export async function takeInventory(
  input: FileInput | RevisionInput,
  given: InventoryOptions = {},
): Promise<Inventory> {
  const options = { ...given, directory: tidy(given.directory ?? "") };
  const { directory, origins = [], maxUnpackedSize = MAX_UNPACKED_SIZE, signal } = options;
  if ("commit" in input) {
    const inventory = await (await import("./revision.ts")).describeRevision(input, directory, signal);
    return withVendored(inventory, () => ({ objects: input.objects, tree: input.commit }), options);
  }
  const take = async (open: () => FileInput): Promise<Inventory> =>
    withVendored({ files: await describeInput(open(), options) }, open, options);
  if (origins.length === 0 || "fs" in input || "tree" in input) return take(() => input);
  const stream = watched(toByteStream(input), maxUnpackedSize, signal);
  return withSource(stream, (source) => take(() => streamRange(source)));
}
