import { decodeText } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";

/** What the file `HEAD` says where refs are in reftables, so that older programs know the directory, and leave it alone. */
export const PLACEHOLDER_HEAD = "refs/heads/.invalid";

/** The branch that a file such as `HEAD` names, for where no store is open. */
export async function readBranchIn(
  fs: FileSystem,
  gitDir: string,
  file = "HEAD",
): Promise<string | undefined> {
  const content = await ifExists(fs.readFile(`${gitDir}/${file}`));
  const branch = content && /refs\/heads\/[^ \t\r\n]+/.exec(decodeText(content))?.[0];
  return branch === PLACEHOLDER_HEAD
    ? (await import("./reftable-store.ts")).readReftableHead(fs, gitDir)
    : branch;
}
