import { compareTreeEntries, encodeTree, FileMode, type TreeEntry } from "@packwire/object";
import { type Gitoid, hashObject } from "@packwire/oid";
import { type DirectoryIdOptions, type FileMatch, type FindOptions, sought } from "./files.ts";
import { identifyStream } from "./identify.ts";
import { type FileInput, type ScanOptions, scanFiles } from "./scan/scan.ts";

type ArchiveOptions = Omit<ScanOptions, "refusePlainFile">;

/** `directoryId` of the directory that a tar, a tar.gz or a zip would extract to. */
export async function archiveId(
  input: FileInput,
  options: DirectoryIdOptions & ArchiveOptions = {},
): Promise<Gitoid> {
  const { hash = "sha1", keepEmpty, signal } = options;
  const { files, directories } = await scanFiles(input, (file) => identifyStream(file, [hash], signal), {
    ...options,
    refusePlainFile: true,
  });
  const trees = new Map<string, TreeEntry[]>(["", ...directories].map((path) => [path, []]));
  function add(path: string, entry: Omit<TreeEntry, "name">): void {
    const slash = path.lastIndexOf("/");
    trees.get(path.slice(0, Math.max(slash, 0)))!.push({ ...entry, name: path.slice(slash + 1) });
  }
  const idOf = (path: string): TreeEntry["id"] =>
    hashObject("tree", encodeTree(trees.get(path)!.sort(compareTreeEntries)), hash);
  for (const { path, mode, value } of files) add(path, { mode, id: value[hash] });
  for (const path of directories.toReversed())
    if (keepEmpty || trees.get(path)!.length > 0) add(path, { mode: FileMode.tree, id: idOf(path) });
  return { type: "tree", hash, id: idOf("") };
}

/** `findFiles` for a tar, a tar.gz or a zip. The paths start at its top. */
export async function findInArchive(
  input: FileInput,
  ids: Iterable<Gitoid | string>,
  options: Pick<FindOptions, "omnibor"> & ArchiveOptions = {},
): Promise<FileMatch[]> {
  const { wanted, schemes } = sought(ids, options);
  const { files } = await scanFiles(
    input,
    async (file) => {
      const found = await identifyStream(file, schemes, options.signal);
      return schemes.flatMap((scheme) => wanted.get(found[scheme]) ?? []);
    },
    { ...options, refusePlainFile: true },
  );
  return files.flatMap(({ path, mode, value }) =>
    mode === FileMode.symlink ? [] : value.map((gitoid) => ({ path, gitoid })),
  );
}
