import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { readFormat } from "./format.ts";
import { readBranchIn } from "./head.ts";

/** The branches that the main work tree and the linked ones are on, or are in the middle of rebasing. */
export async function findCheckedOutBranches(fs: FileSystem, commonDir: string): Promise<string[]> {
  const { bare = !commonDir.endsWith("/.git") } = await readFormat(fs, { gitDir: commonDir, commonDir });
  const linked = (await ifExists(fs.readdir(`${commonDir}/worktrees`))) ?? [];
  const branches: string[] = [];
  for (const gitDir of [
    ...(bare ? [] : [commonDir]),
    ...linked.map(({ name }) => `${commonDir}/worktrees/${name}`),
  ]) {
    for (const file of ["HEAD", "rebase-merge/head-name", "rebase-apply/head-name"]) {
      const branch = await readBranchIn(fs, gitDir, file);
      if (branch) branches.push(branch);
    }
  }
  return branches;
}
