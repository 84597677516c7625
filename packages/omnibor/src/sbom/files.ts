import { GitError, quote } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { FileMode } from "@packwire/object";
import { listFiles } from "../files.ts";
import { identifyFile, identifyStream, type Scheme } from "../identify.ts";
import { type FileInput, type ScanOptions, scanFiles } from "../scan/scan.ts";
import type { DescribedFile } from "./inventory.ts";

export const ALL_SCHEMES: readonly Scheme[] = ["sha1", "sha256", "omnibor", "sha1sum", "sha256sum"];

export async function describeFiles(
  fs: FileSystem,
  directory: string,
  options: { signal?: AbortSignal } = {},
): Promise<DescribedFile[]> {
  if ((await fs.stat(directory))?.kind !== "directory")
    throw new GitError("not-found", `${quote(directory)} is not a directory`);
  const files: DescribedFile[] = [];
  for await (const path of listFiles(fs, directory)) {
    const identities = await identifyFile(fs, path, ALL_SCHEMES, options.signal);
    files.push({ ...identities, path: path.slice(directory.length).replace(/^\//, "") });
  }
  return files;
}

/** `describeFiles` for an archive too. */
export async function describeInput(input: FileInput, options: ScanOptions): Promise<DescribedFile[]> {
  const { directory, signal } = options;
  // A file on a disk can be read twice, and need not be put aside.
  if ("fs" in input && (await input.fs.stat(input.path))?.kind === "directory")
    return describeFiles(input.fs, directory ? `${input.path}/${directory}` : input.path, options);
  const { files } = await scanFiles(input, (file) => identifyStream(file, ALL_SCHEMES, signal), {
    ...options,
    refusePlainFile: true,
  });
  return files.flatMap(({ path, mode, value }) => (mode === FileMode.symlink ? [] : { ...value, path }));
}
