import { GitError, quote } from "@packwire/bytes";
import type { CacheTree } from "@packwire/dircache";
import type { FileSystem } from "@packwire/fs";
import type { TreeEntry } from "@packwire/object";
import { FileMode, isReservedName } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { type WalkedEntry, type WalkTreeOptions, walkTree } from "@packwire/walk";
import { checkTreeSize } from "@packwire/walk/internal";

/** All that a tree holds, once every path in it is known to be safe. */
export interface Plan {
  /** Those with something in them, each before those inside it. */
  readonly directories: readonly string[];
  /** Files, links and gitlinks. */
  readonly leaves: readonly WalkedEntry[];
  /** Undefined if the index's entries would not make these very trees again. */
  readonly cacheTree: CacheTree | undefined;
}

interface OpenDirectory {
  readonly entry: Pick<WalkedEntry, "path" | "name" | "id">;
  readonly leavesBefore: number;
  readonly names: Set<string>;
  readonly children: CacheTree[];
}

/** Why the platform cannot hold a name. */
export type NameRule = (name: string) => string | undefined;

/** A caller's own file system may not say what it is on, and on Windows these would lead to another path. */
export function nameRuleOf({ platform }: FileSystem): NameRule | undefined {
  if (platform || globalThis.process?.platform !== "win32") return platform?.refuseName;
  return (name) => (/[\\:]|[. ]$/.test(name) ? "Windows would read it as another path" : undefined);
}

function findDanger(
  { name, mode }: Pick<TreeEntry, "name" | "mode">,
  rule: NameRule | undefined,
): string | undefined {
  if (/^\.{0,2}$/.test(name) || name.includes("/")) return "it leads out of its directory";
  if (isReservedName(name, ".git")) return "it is a spelling of .git";
  if (mode === FileMode.symlink && isReservedName(name, ".gitmodules")) return ".gitmodules cannot be a link";
  return rule?.(name);
}

/** Fails with `unsafe-path` unless the path may be in a work tree and an index. */
export function checkPath(path: string, mode: number, rule: NameRule | undefined): void {
  const names = path.split("/");
  for (const [index, name] of names.entries()) {
    const danger = findDanger({ name, mode: index === names.length - 1 ? mode : FileMode.tree }, rule);
    if (danger) throw new GitError("unsafe-path", `refusing the path ${quote(path)}: ${danger}`);
  }
}

/** Reads a whole tree before anything is written, and fails with `unsafe-path` if any of it should not be. */
export async function planCheckout(
  objects: ObjectReader,
  tree: ObjectId,
  rule: NameRule | undefined,
  options: WalkTreeOptions,
): Promise<Plan> {
  await checkTreeSize(objects, tree, options);
  const directories: string[] = [];
  const leaves: WalkedEntry[] = [];
  const enter = (entry: OpenDirectory["entry"]): OpenDirectory => ({
    entry,
    leavesBefore: leaves.length,
    names: new Set(),
    children: [],
  });
  const summarise = ({ entry, leavesBefore, children }: OpenDirectory): CacheTree => ({
    name: entry.name,
    valid: { entryCount: leaves.length - leavesBefore, id: entry.id },
    children,
  });
  const open = [enter({ path: "", name: "", id: tree })];
  let hasEmptyTree = false;

  function leaveDownTo(depth: number): void {
    while (open.length > depth + 1) {
      const directory = open.pop()!;
      if (leaves.length === directory.leavesBefore) hasEmptyTree = true;
      else directories.push(directory.entry.path);
      open.at(-1)!.children.push(summarise(directory));
    }
  }

  for await (const entry of walkTree(objects, tree, options)) {
    leaveDownTo(entry.depth);
    const { names } = open.at(-1)!;
    const danger = names.has(entry.name) ? "the tree holds it twice" : findDanger(entry, rule);
    if (danger) throw new GitError("unsafe-path", `refusing to check out ${quote(entry.path)}: ${danger}`);
    names.add(entry.name);
    if (entry.mode === FileMode.tree) open.push(enter(entry));
    else leaves.push(entry);
  }
  leaveDownTo(0);
  return {
    directories: directories.reverse(),
    leaves,
    cacheTree: hasEmptyTree ? undefined : summarise(open[0]!),
  };
}
