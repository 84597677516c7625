import { checkpoint, compareText, encodeText, streamRange, toByteStream } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { FileMode } from "@packwire/object";
import { below, entriesOf } from "../files.ts";
import type { Examine, FileListing, PassingFile, ScannedFile } from "./listing.ts";

export async function regularMode(fs: FileSystem, path: string): Promise<PassingFile["mode"]> {
  return ((await fs.stat(path))?.permissions ?? 0) & 0o100 ? FileMode.executable : FileMode.file;
}

/** Follows no link, and leaves out `.git` and special files. */
export async function listDirectory<Value>(
  fs: FileSystem,
  root: string,
  examine: Examine<Value>,
  signal?: AbortSignal,
): Promise<FileListing<Value>> {
  const files: ScannedFile<Value>[] = [];
  const directories: string[] = [];
  async function add(file: PassingFile): Promise<void> {
    files.push({ path: file.path, mode: file.mode, size: file.size, value: await examine(file) });
  }
  async function visit(directory: string, prefix: string): Promise<void> {
    for (const { name, kind } of await entriesOf(fs, directory)) {
      await checkpoint(signal);
      const location = below(directory, name);
      const path = prefix + name;
      if (kind === "directory") {
        directories.push(path);
        await visit(location, `${path}/`);
      } else if (kind === "symlink") {
        const target = encodeText(await fs.readlink(location));
        await add({ path, mode: FileMode.symlink, size: target.length, content: toByteStream(target) });
      } else if (kind === "file") {
        const mode = await regularMode(fs, location);
        const file = await fs.open(location, "read");
        await add({ path, mode, size: file.size, content: streamRange(file) }).finally(() => file.close());
      }
    }
  }
  await visit(root, "");
  return { format: "directory", files, directories: directories.sort(compareText) };
}
