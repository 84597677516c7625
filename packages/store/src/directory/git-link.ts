import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { type FileSystem, LockFile, makeDirectories } from "@packwire/fs";
import { ifExists, isAbsolutePath } from "@packwire/fs/internal";
import { followGitFile } from "./location.ts";

const writeLine = (fs: FileSystem, path: string, line: string): Promise<void> =>
  LockFile.replace(fs, path, () => encodeText(`${line}\n`));

/** Makes a work tree's `.git` a file that names `gitDir`, and moves there the repository that it has, if any. */
export async function separateGitDir(fs: FileSystem, workTree: string, gitDir: string): Promise<string> {
  const link = `${workTree}/.git`;
  const present = await ifExists(fs.realpath(await followGitFile(fs, link, workTree)));
  if (present && (await fs.stat(`${present}/commondir`)))
    throw new GitError(
      "unsupported",
      `${quote(workTree)} is a linked work tree: move the main one's repository`,
    );
  await makeDirectories(fs, workTree);
  await makeDirectories(fs, gitDir);
  const target = await fs.realpath(gitDir);
  if (present && present !== target) {
    if ((await fs.readdir(target)).length > 0)
      throw new GitError(
        "already-exists",
        `cannot move the repository to ${quote(gitDir)}, which is not empty`,
      );
    await fs.rmdir(target);
    await fs.rename(present, target);
  }
  await writeLine(fs, link, `gitdir: ${target}`);
  if (present && present !== target) await relinkWorkTrees(fs, present, target);
  return target;
}

/** Each linked work tree and its directory in the repository name one another, perhaps by relative paths. */
async function relinkWorkTrees(fs: FileSystem, from: string, to: string): Promise<void> {
  for (const { name } of (await ifExists(fs.readdir(`${to}/worktrees`))) ?? []) {
    const own = `${to}/worktrees/${name}`;
    const content = await ifExists(fs.readFile(`${own}/gitdir`));
    if (!content) continue;
    const named = decodeText(content).trimEnd();
    const link = isAbsolutePath(named) ? named : withoutDots(`${from}/worktrees/${name}/${named}`);
    await writeLine(fs, `${own}/gitdir`, link);
    if ((await fs.lstat(link))?.kind === "file") await writeLine(fs, link, `gitdir: ${own}`);
  }
}

/** The file system cannot follow a `..` from a directory that has gone. */
function withoutDots(path: string): string {
  const parts: string[] = [];
  for (const part of path.split("/")) part === ".." ? parts.pop() : parts.push(part);
  return parts.join("/");
}
