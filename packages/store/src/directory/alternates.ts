import { decodeText, quote } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { ifExists, LIST_SEPARATOR } from "@packwire/fs/internal";
import { unquotePath } from "@packwire/object";
import { fromDirectory } from "./location.ts";

/** Git follows alternates of alternates this far. */
const DEEPEST = 5;

/** The paths of `GIT_ALTERNATE_OBJECT_DIRECTORIES`. One that holds the separator is in quotes. */
export function splitAlternates(list = ""): string[] {
  return (list.match(new RegExp(`"(?:[^"\\\\]|\\\\.)*"|[^${LIST_SEPARATOR}]+`, "g")) ?? []).map(
    (path) => unquotePath(path) ?? path,
  );
}

/** The other object directories that this one borrows from: `extra`, then those in `info/alternates`, and theirs. */
export async function findAlternates(
  fs: FileSystem,
  directory: string,
  extra: readonly string[],
  onWarning: ((message: string) => void) | undefined,
): Promise<string[]> {
  const found = new Set([await fs.realpath(directory)]);

  async function add(path: string, depth: number): Promise<void> {
    const real = await ifExists(fs.realpath(path));
    if (real === undefined)
      return onWarning?.(`the alternate object directory ${quote(path)} does not exist`);
    if (found.has(real)) return;
    found.add(real);
    await addListed(real, depth + 1);
  }

  async function addListed(lender: string, depth: number): Promise<void> {
    const path = `${lender}/info/alternates`;
    if (!(await fs.stat(path))) return;
    if (depth > DEEPEST) return onWarning?.(`ignoring ${quote(path)}: alternates are nested too deep`);
    for (const line of decodeText(await fs.readFile(path)).split("\n")) {
      if (line !== "" && !line.startsWith("#"))
        await add(fromDirectory(lender, unquotePath(line) ?? line), depth);
    }
  }

  for (const path of extra) await add(path, 0);
  await addListed(directory, 0);
  return [...found].slice(1);
}
