import { GitError, quote } from "@packwire/bytes";
import { type FileSystem, makeDirectories, removeTree } from "@packwire/fs";
import { removeEmptyDirectories } from "@packwire/fs/internal";
import type { InitOptions } from "@packwire/store";

/** All that a clone can create at the top of a git directory, besides what a template brings. */
const GIT_DIR_ENTRIES = "HEAD config index objects refs packed-refs reftable shallow logs hooks info lfs";

/** The directories that a clone takes over, and can give back as it found them. */
export class CloneSite {
  readonly #fs: FileSystem;
  readonly #made: string[] = [];
  readonly #owned: string[] = [];

  constructor(fs: FileSystem) {
    this.#fs = fs;
  }

  /** Returns the git directory, which does not hold a repository yet. */
  async claim(directory: string, { bare, workTree, separateGitDir }: InitOptions): Promise<string> {
    const fs = this.#fs;
    const places = [directory, workTree, separateGitDir].filter((path) => path !== undefined);
    for (const path of places) await checkVacant(fs, path);
    for (const path of places) this.#made.push(...(await makeDirectories(fs, path)));
    const own = separateGitDir ?? (bare || workTree !== undefined ? directory : undefined);
    // Of two clones into one place, only one gets past this, and only that one cleans up.
    await fs.mkdir(own === undefined ? `${directory}/.git` : `${own}/objects`);
    if (own !== directory) this.#owned.push(`${directory}/.git`);
    if (own !== undefined) this.#owned.push(...GIT_DIR_ENTRIES.split(" ").map((name) => `${own}/${name}`));
    return fs.realpath(own ?? `${directory}/.git`);
  }

  /** Takes on what a template has put in the git directory. */
  async adopt(gitDir: string): Promise<void> {
    for (const { name } of await this.#fs.readdir(gitDir)) this.#owned.push(`${gitDir}/${name}`);
  }

  async clear(): Promise<void> {
    for (const path of this.#owned) await removeTree(this.#fs, path);
    await removeEmptyDirectories(this.#fs, this.#made);
  }
}

async function checkVacant(fs: FileSystem, directory: string): Promise<void> {
  if (directory === "") throw new GitError("invalid-argument", "the destination path is empty");
  if (!(await fs.lstat(directory))) return;
  if ((await fs.stat(directory))?.kind === "directory" && (await fs.readdir(directory)).length === 0) return;
  throw new GitError(
    "already-exists",
    `destination path ${quote(directory)} already exists and is not an empty directory`,
  );
}
