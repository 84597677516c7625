import { decodeText, GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { type HashAlgorithm, isId, type ObjectId } from "@packwire/oid";
import type { History } from "@packwire/walk";

/** A list of commits to ignore has a full id on each line. `#` starts a comment. */
function parseIgnoreList(text: string, hash: HashAlgorithm): ObjectId[] {
  return text.split("\n").flatMap((line) => {
    const word = line.replace(/#.*/s, "").trim();
    const id = word.toLowerCase();
    if (isId(id, hash)) return [id];
    if (word === "") return [];
    throw new GitError(
      "invalid-argument",
      `invalid object name in a list of commits to ignore: ${quote(word)}`,
    );
  });
}

/** The files of `blame.ignoreRevsFile`, and then the `given` ones. An empty name drops those before it. */
export function ignoreFiles(config: Config, given: readonly string[] = []): string[] {
  const names = [...config.getAll("blame.ignoreRevsFile"), ...given];
  return names.slice(names.lastIndexOf("") + 1);
}

/** The commits that some lists name. As in git, an id that leads to no commit here does no harm. */
export async function listedCommits(history: History, lists: readonly string[]): Promise<ObjectId[]> {
  const ids: ObjectId[] = [];
  for (const id of parseIgnoreList(lists.join("\n"), history.objects.hash)) {
    const commit = await history.peel(id);
    if (commit) ids.push(commit.id);
  }
  return ids;
}

/** A file that is missing is an error, unless its name starts with `:(optional)`. */
export async function readIgnoreLists(
  names: readonly string[],
  read: (name: string) => Promise<Uint8Array | undefined>,
): Promise<string[]> {
  const lists: string[] = [];
  for (const name of names) {
    const path = name.replace(/^:\(optional\)/, "");
    const content = await read(path);
    if (content) lists.push(decodeText(content));
    else if (path === name)
      throw new GitError("not-found", `there is no list of commits to ignore at ${quote(name)}`);
  }
  return lists;
}
