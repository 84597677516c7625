import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { TreeCursor } from "../tree/cursor.ts";
import { canonicalMode, FileMode } from "../tree/mode.ts";
import { isReservedName } from "../tree/names.ts";
import { type FsckProblem, fsckProblem } from "./problem.ts";
import { hasOddName } from "./tree.ts";

/** An object that git would read settings from, and whose content fsck therefore checks. */
export interface SettingsFile {
  readonly kind: "gitmodules" | "gitattributes";
  readonly id: ObjectId;
}

/** The entries of a tree that are a `.gitmodules` or a `.gitattributes`, in any spelling. */
export function findSettingsFiles(tree: Uint8Array, hash: HashAlgorithm): SettingsFile[] {
  const found: SettingsFile[] = [];
  for (const cursor = new TreeCursor(tree, hash); cursor.next(); ) {
    if (!hasOddName(tree, cursor)) continue;
    const { mode, name, id } = cursor.entry();
    if (canonicalMode(mode) === FileMode.symlink) continue;
    if (isReservedName(name, ".gitmodules")) found.push({ kind: "gitmodules", id });
    if (isReservedName(name, ".gitattributes")) found.push({ kind: "gitattributes", id });
  }
  return found;
}

const LONGEST_LINE = 2047;

/** Checks the content of a `.gitattributes`. `@packwire/config` checks a `.gitmodules`. */
export function checkGitattributes(content: Uint8Array): FsckProblem[] {
  for (let start = 0, line = 1; start < content.length; line++) {
    const feed = content.indexOf(0x0a, start);
    const end = feed < 0 ? content.length : feed;
    if (end - start > LONGEST_LINE)
      return [fsckProblem("gitattributesLineLength", `line ${line} is too long`)];
    start = end + 1;
  }
  return [];
}
