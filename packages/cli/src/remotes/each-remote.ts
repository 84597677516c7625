import { escapeControls, isGitError } from "@packwire/bytes";
import { Exit } from "../exit.ts";
import { printError } from "../terminal/output.ts";

/** Goes to each remote in turn, and on to the next if one fails. Returns the exit status. */
export async function eachRemote<Name>(
  remotes: readonly Name[],
  verb: string,
  visit: (remote: Name, index: number) => Promise<boolean>,
): Promise<number> {
  let status = 0;
  for (const [index, remote] of remotes.entries()) {
    try {
      if (!(await visit(remote, index))) status = 1;
    } catch (error) {
      const isItsOwn = isGitError(error)
        ? error.code !== "aborted"
        : error instanceof Exit && error.status === 1;
      if (remotes.length === 1 || !isItsOwn) throw error;
      printError(`error: could not ${verb} ${remote}: ${escapeControls((error as Error).message)}\n`);
      status = 1;
    }
  }
  return status;
}
