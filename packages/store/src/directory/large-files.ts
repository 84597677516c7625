import { checkpoint, GitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { type FileSystem, makeDirectories, streamFile } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import { parseId } from "@packwire/oid";
import { RunningTotal } from "../engine/running-total.ts";
import { copyLargeFile, type LargeFileStore } from "../large-files.ts";
import { fromDirectory } from "./location.ts";
import { temporaryName } from "./temporary-name.ts";

export function largeFileHome(commonDir: string, config: Config): string {
  return fromDirectory(commonDir, config.get("lfs.storage") || "lfs");
}

/** Large files where git-lfs keeps them: in `lfs/objects/<two digits>/<two more>/<id>`, or where `lfs.storage` says. */
export function directoryLargeFiles(
  fs: FileSystem,
  commonDir: string,
  readConfig: () => Promise<Config>,
): LargeFileStore & Required<Pick<LargeFileStore, "storedSize">> {
  let home: Promise<string> | undefined;
  function findHome(): Promise<string> {
    home ??= readConfig().then((config) => largeFileHome(commonDir, config));
    return home;
  }
  const pathOf = async (id: string): Promise<string> =>
    `${await findHome()}/objects/${parseId(id, "sha256").replace(/^(..)(..)/, "$1/$2/$&")}`;
  const total = new RunningTotal(async () => {
    const sizes: number[] = [];
    const directories = [`${await findHome()}/objects`];
    for (const directory of directories) {
      for (const { name, kind } of (await ifExists(fs.readdir(directory))) ?? []) {
        if (kind === "directory") directories.push(`${directory}/${name}`);
        else sizes.push((await fs.stat(`${directory}/${name}`))?.size ?? 0);
      }
      await checkpoint(undefined);
    }
    return sizes;
  });

  return {
    storedSize: () => total.read(),
    async sizes(ids) {
      const sizes = new Map<string, number>();
      for (const id of ids) {
        const stat = await fs.stat(await pathOf(id));
        if (stat) sizes.set(id, stat.size);
      }
      return sizes;
    },
    async *stream(id) {
      if (!(await fs.stat(await pathOf(id))))
        throw new GitError("missing-object", `the large file ${id} is missing`);
      yield* streamFile(fs, await pathOf(id));
    },
    async write(content, expected) {
      const temporary = `${await findHome()}/tmp/${temporaryName("tmp_lfs_")}`;
      await makeDirectories(fs, parentPath(temporary));
      const file = await fs.open(temporary, "create");
      try {
        const written = await copyLargeFile(content, (chunk) => file.write(chunk), expected);
        const path = await pathOf(written.id);
        await file.sync();
        await makeDirectories(fs, parentPath(path));
        const isNew = !(await fs.lstat(path));
        await fs.rename(temporary, path);
        if (isNew) total.add(written.size);
        return written;
      } finally {
        await file.close();
        await ifExists(fs.unlink(temporary));
      }
    },
  };
}
