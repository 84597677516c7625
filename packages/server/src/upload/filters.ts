import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { percentDecode } from "@packwire/protocol";
import { type ObjectFilter, parseFilter } from "@packwire/walk";

/** What the `uploadpackfilter.*` settings say. */
export interface FilterPolicy {
  readonly banned: readonly string[];
  readonly deepestTree: number;
}

const KINDS = ["blob:none", "blob:limit", "object:type", "tree", "combine"];

export function readFilterPolicy(config: Config): FilterPolicy {
  const deepest = config.getInteger("uploadpackfilter.tree.maxDepth");
  const usual = config.getBoolean("uploadpackfilter.allow") ?? true;
  const isAllowed = (kind: string): boolean =>
    config.getBoolean(`uploadpackfilter.${kind}.allow`) ??
    (usual || (kind === "tree" && deepest !== undefined));
  return { banned: KINDS.filter((kind) => !isAllowed(kind)), deepestTree: deepest ?? Infinity };
}

/** Reads a filter, and holds it and each of its parts to the policy. */
export function checkFilter(
  { allowFilter, filters }: { allowFilter: boolean; filters: FilterPolicy },
  text: string | undefined,
): ObjectFilter | undefined {
  if (text === undefined) return undefined;
  if (!allowFilter)
    throw new GitError(
      "protocol",
      `unexpected line: ${quote(`filter ${text}`)}: filtering is not allowed here`,
    );
  const filter = parseFilter(text);
  const parts = [text];
  for (const part of parts) {
    const kind = KINDS.find((name) => part.startsWith(name))!;
    const argument = part.slice(kind.length + 1);
    if (filters.banned.includes(kind)) throw new GitError("protocol", `filter '${kind}' not supported`);
    if (kind === "combine") for (const inner of argument.split("+")) parts.push(percentDecode(inner));
    const depth = kind === "tree" ? parseFilter(part).treeDepth! : 0;
    if (depth > filters.deepestTree)
      throw new GitError("protocol", `tree filter allows max depth ${filters.deepestTree}, but got ${depth}`);
  }
  return filter;
}
