import { collectBytes, isGitError, toByteStream } from "@packwire/bytes";
import { Config, ConfigFile } from "@packwire/config";
import { resolveSubmoduleUrl } from "@packwire/config/internal";
import { baseName } from "@packwire/fs/internal";
import { decodePointer } from "@packwire/lfs";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { findPath, peel, readBlob } from "@packwire/walk";
import { identifyStream } from "../identify.ts";
import type { PassingFile } from "../scan/listing.ts";
import { scanFiles } from "../scan/scan.ts";
import { entriesBelow } from "../scan/tree.ts";
import { ALL_SCHEMES } from "./files.ts";
import type {
  DescribedFile,
  DescribedLargeFile,
  DescribedSubmodule,
  Inventory,
  RevisionInput,
} from "./inventory.ts";
import { referenceTo } from "./reference.ts";

/** Every LFS pointer is shorter. */
const POINTER_LIMIT = 1024;

/** The submodules' URLs as `.gitmodules` has them, by path. */
async function submoduleUrls(
  objects: ObjectReader,
  commit: ObjectId,
): Promise<Map<string | undefined, string | undefined>> {
  const entry = await findPath(objects, await peel(objects, commit, "tree"), ".gitmodules");
  if (entry?.mode !== FileMode.file && entry?.mode !== FileMode.executable) return new Map();
  const config = new Config(
    new ConfigFile(await readBlob(objects, entry.id), `blob '${commit}:.gitmodules'`).entries,
  );
  return new Map(
    config
      .subsections("submodule")
      .map((name) => [config.get(`submodule.${name}.path`), config.get(`submodule.${name}.url`)]),
  );
}

function resolved(url: string | undefined, base: string | undefined): string | undefined {
  try {
    return url && base ? resolveSubmoduleUrl(url, base) : url;
  } catch (error) {
    if (isGitError(error, "invalid-url")) return undefined;
    throw error;
  }
}

async function describeSubmodules(
  { objects, commit, url, path: ownPath }: RevisionInput,
  directory: string,
  signal?: AbortSignal,
): Promise<DescribedSubmodule[]> {
  const links = (await entriesBelow(objects, commit, { directory, signal })).filter(
    ({ mode }) => mode === FileMode.gitlink,
  );
  const urls = links.length > 0 ? await submoduleUrls(objects, commit) : undefined;
  return links.map(({ path, name, id }) => {
    const given = urls?.get(directory ? `${directory}/${path}` : path);
    return { ...referenceTo(resolved(given, url ?? ownPath), id, "", name), path };
  });
}

async function describeBlob(
  { path, size, content }: PassingFile,
  signal?: AbortSignal,
): Promise<DescribedFile | DescribedLargeFile> {
  const bytes = size < POINTER_LIMIT ? await collectBytes(content) : undefined;
  const pointer = bytes && decodePointer(bytes);
  if (!pointer)
    return {
      ...(await identifyStream({ size, content: toByteStream(bytes ?? content) }, ALL_SCHEMES, signal)),
      path,
    };
  // Each extension records the hash of what it was given, and the first was given the file.
  const original = pointer.extra?.find(
    ([key, value]) => /^ext-\d-/.test(key) && /^sha256:[0-9a-f]{64}$/.test(value),
  );
  return original
    ? { path, sha256sum: original[1].slice(-64) }
    : { path, sha256sum: pointer.id, size: pointer.size };
}

export async function describeRevision(
  input: RevisionInput,
  directory: string,
  signal?: AbortSignal,
): Promise<Inventory> {
  const { objects, commit, url, path } = input;
  const listing = await scanFiles({ objects, tree: commit }, (file) => describeBlob(file, signal), {
    directory,
    signal,
  });
  const described = listing.files.flatMap(({ mode, value }) => (mode === FileMode.symlink ? [] : value));
  const name = baseName(path ?? "").replace(/\.git$/, "") || "repository";
  return {
    files: described.filter((file): file is DescribedFile => "sha1" in file),
    revision: referenceTo(url, commit, directory, name),
    largeFiles: described.filter((file) => !("sha1" in file)),
    submodules: await describeSubmodules(input, directory, signal),
  };
}
