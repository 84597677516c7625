import { encodeText, isGitError, quote, readUint32 } from "@packwire/bytes";
import { type HashAlgorithm, isZeroId } from "@packwire/oid";
import { TreeCursor, type TreeEntry } from "../tree/cursor.ts";
import { canonicalMode, FileMode } from "../tree/mode.ts";
import { isReservedName, type ReservedName } from "../tree/names.ts";
import { compareTreeEntries, findDuplicateName } from "../tree/order.ts";
import { type FsckId, type FsckProblem, fsckProblem } from "./problem.ts";

interface TreeLimits {
  readonly strict: boolean;
  readonly maxNameLength: number;
}

type Rule = readonly [FsckId, string, (entry: TreeEntry, limits: TreeLimits) => boolean];

function linkRule(id: FsckId, reserved: ReservedName): Rule {
  return [
    id,
    "is a symbolic link",
    ({ mode, name }) => canonicalMode(mode) === FileMode.symlink && isReservedName(name, reserved),
  ];
}

const RULES: readonly Rule[] = /* @__PURE__ */ (() => [
  linkRule("gitmodulesSymlink", ".gitmodules"),
  linkRule("gitattributesSymlink", ".gitattributes"),
  linkRule("gitignoreSymlink", ".gitignore"),
  linkRule("mailmapSymlink", ".mailmap"),
  ["nullSha1", "points to the null sha1", ({ id }) => isZeroId(id)],
  ["fullPathname", "holds a slash", ({ name }) => name.includes("/")],
  ["hasDot", "names its own directory", ({ name }) => name === "."],
  ["hasDotdot", "names the parent directory", ({ name }) => name === ".."],
  ["hasDotgit", "is a spelling of .git", ({ name }) => isReservedName(name, ".git")],
  ["zeroPaddedFilemode", "has a zero-padded mode", ({ rawMode }) => rawMode?.[0] === "0"],
  [
    "badFilemode",
    "has an unusual mode",
    ({ mode }, { strict }) => mode !== canonicalMode(mode) && (strict || mode !== 0o100664),
  ],
  [
    "largePathname",
    "has an excessively large pathname",
    ({ name }, { maxNameLength }) =>
      name.length * 3 > maxNameLength && encodeText(name).length > maxNameLength,
  ],
])();

/** Each kind of problem is reported once, for the first entry that has it. */
export function checkTree(content: Uint8Array, hash: HashAlgorithm, limits: TreeLimits): FsckProblem[] {
  const problems: FsckProblem[] = [];
  const tree: TreeEntry[] = [];
  try {
    for (const cursor = new TreeCursor(content, hash); cursor.next(); ) tree.push(cursor.entry());
  } catch (error) {
    if (!isGitError(error, "corrupt-object")) throw error;
    problems.push(fsckProblem("badTree", error.message));
  }
  for (const [id, complaint, applies] of RULES) {
    const entry = tree.find((candidate) => applies(candidate, limits));
    if (entry) problems.push(fsckProblem(id, `the entry ${quote(entry.name)} ${complaint}`));
  }
  const duplicate = findDuplicateName(tree);
  if (duplicate)
    problems.push(fsckProblem("duplicateEntries", `contains duplicate file entries: ${quote(duplicate)}`));
  const misplaced = tree.find((entry, index) => index > 0 && compareTreeEntries(tree[index - 1]!, entry) > 0);
  if (misplaced)
    problems.push(fsckProblem("treeNotSorted", `the entry ${quote(misplaced.name)} is out of order`));
  return problems;
}

const MODE_DIGITS: ReadonlyMap<number, number> = /* @__PURE__ */ new Map(
  Object.values(FileMode).map((mode) => [mode, mode.toString(8).length]),
);

/**
 * Whether a tree is sure to pass every check. Nearly all are, and this finds out with hardly a string made.
 */
export function isPlainTree(content: Uint8Array, hash: HashAlgorithm, maxNameLength: number): boolean {
  let [lastStart, lastEnd, lastSuffix] = [0, 0, 0];
  let plain = true;
  try {
    for (const cursor = new TreeCursor(content, hash); cursor.next(); ) {
      const { mode, nameStart, idStart } = cursor;
      const end = idStart - 1;
      const entry = hasOddName(content, cursor) && cursor.entry();
      plain &&= !entry || !RULES.some(([, , applies]) => applies(entry, { strict: true, maxNameLength }));
      plain &&=
        MODE_DIGITS.get(mode) === nameStart - 1 - cursor.start &&
        end - nameStart <= maxNameLength &&
        readUint32(content, idStart) !== 0;

      let shared = 0;
      while (
        lastStart + shared < lastEnd &&
        nameStart + shared < end &&
        content[lastStart + shared] === content[nameStart + shared]
      )
        shared++;
      const suffix = mode === FileMode.tree ? 0x2f : 0;
      const before = lastStart + shared < lastEnd ? content[lastStart + shared]! : lastSuffix;
      // A directory whose name starts the one before it may have a file of the same name further back.
      plain &&= nameStart + shared < end && before < content[nameStart + shared]!;
      if (!plain) return false;
      lastStart = nameStart;
      lastEnd = end;
      lastSuffix = suffix;
    }
  } catch (error) {
    if (!isGitError(error, "corrupt-object")) throw error;
    return false;
  }
  return plain;
}

/** Whether an entry's name has a slash, or could be a spelling of one that git reserves. */
export function hasOddName(content: Uint8Array, { nameStart, idStart }: TreeCursor): boolean {
  for (let i = nameStart; i < idStart; i++)
    if (content[i] === 0x2f || content[i] === 0x5c || content[i] === 0x7e) return true;
  return content[nameStart] === 0x2e || content[nameStart]! > 0x7f;
}
