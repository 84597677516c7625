import { decodeText } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { readFormat } from "./format.ts";
import { readBranchIn } from "./head.ts";

/** A work tree's hold on a branch: it is on it, will come back to it, or will move it at the end of a rebase. */
export interface BranchUse {
  readonly branch: string;
  readonly gitDir: string;
  readonly use: "head" | "rebase" | "bisect" | "update-refs";
}

async function findUsesIn(fs: FileSystem, gitDir: string): Promise<BranchUse[]> {
  const linesOf = async (file: string): Promise<string[]> =>
    decodeText((await ifExists(fs.readFile(`${gitDir}/${file}`))) ?? new Uint8Array(0)).split("\n");
  const [start] = (await fs.lstat(`${gitDir}/BISECT_LOG`)) ? await linesOf("BISECT_START") : [];
  const found: [BranchUse["use"], (string | undefined)[]][] = [
    ["head", [await readBranchIn(fs, gitDir)]],
    ["rebase", [...(await linesOf("rebase-merge/head-name")), ...(await linesOf("rebase-apply/head-name"))]],
    ["bisect", [start && `refs/heads/${start}`]],
    ["update-refs", await linesOf("rebase-merge/update-refs")],
  ];
  return found.flatMap(([use, lines]) =>
    lines.flatMap((branch) => (branch?.startsWith("refs/heads/") ? { branch, gitDir, use } : [])),
  );
}

/** What the main work tree and the linked ones hold. */
export async function findBranchUses(fs: FileSystem, commonDir: string): Promise<BranchUse[]> {
  const { bare = !commonDir.endsWith("/.git") } = await readFormat(fs, { gitDir: commonDir, commonDir });
  const linked = (await ifExists(fs.readdir(`${commonDir}/worktrees`))) ?? [];
  const uses = bare ? [] : await findUsesIn(fs, commonDir);
  for (const { name } of linked) uses.push(...(await findUsesIn(fs, `${commonDir}/worktrees/${name}`)));
  return uses;
}

export async function findCheckedOutBranches(fs: FileSystem, commonDir: string): Promise<string[]> {
  return (await findBranchUses(fs, commonDir)).map(({ branch }) => branch);
}
