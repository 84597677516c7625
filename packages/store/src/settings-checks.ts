import { checkGitmodules } from "@packwire/config";
import { checkGitattributes, type FsckOptions, type FsckProblem, type SettingsFile } from "@packwire/object";
import { fsckProblem, withSeverity } from "@packwire/object/internal";
import type { ObjectReader } from "./objects.ts";
import { requireObject } from "./reading.ts";

type Lookup = Pick<ObjectReader, "read" | "readHeader">;

/** Git does not read a larger `.gitattributes`. */
const LARGEST_SETTINGS_FILE = 100 * 2 ** 20;

async function findProblems(objects: Lookup, { kind, id }: SettingsFile): Promise<FsckProblem[]> {
  const header = await objects.readHeader(id);
  if (!header) return [fsckProblem(`${kind}Missing`, `the .${kind} cannot be read`)];
  if (header.type !== "blob") return [fsckProblem(`${kind}Blob`, `the .${kind} is a ${header.type}`)];
  if (header.size > LARGEST_SETTINGS_FILE) return [fsckProblem(`${kind}Large`, `the .${kind} is too large`)];
  const { content } = await requireObject(objects, id);
  return kind === "gitmodules" ? checkGitmodules(content) : checkGitattributes(content);
}

/** What `git fsck` would say of the content of a `.gitmodules` or a `.gitattributes`. */
export async function checkSettingsFile(
  objects: Lookup,
  file: SettingsFile,
  options?: FsckOptions,
): Promise<FsckProblem[]> {
  if (options?.skipList?.has(file.id)) return [];
  return (await findProblems(objects, file)).map((problem) => withSeverity(problem, options));
}
