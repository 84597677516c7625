import type { HashAlgorithm } from "@packwire/oid";
import type { RawObject } from "../object.ts";
import { checkCommit, checkTag } from "./documents.ts";
import type { FsckId, FsckProblem, FsckSeverity } from "./problem.ts";
import { checkTree, isPlainTree } from "./tree.ts";

export interface FsckOptions {
  /** As `git fsck --strict`: warnings become errors, and mode 100664 is reported. */
  strict?: boolean;
  /** Reports only what could harm whoever checks the object out, and as errors. */
  dangerousOnly?: boolean;
  /** As git's `fsck.<id>` settings. */
  severities?: Partial<Record<FsckId, FsckSeverity>>;
}

/** What `git fsck` would say of this object alone. Like git, it stops at the first error in a commit or a tag. */
export function checkObject(
  { type, content }: RawObject,
  hash: HashAlgorithm,
  options: FsckOptions = {},
): FsckProblem[] {
  if (type === "blob") return [];
  const { strict = false } = options;
  if (type === "tree" && isPlainTree(content, hash)) return [];
  const found =
    type === "tree"
      ? checkTree(content, hash, strict)
      : (type === "tag" ? checkTag : checkCommit)(content, hash);
  const problems: FsckProblem[] = [];
  for (const plain of found) {
    const problem = withSeverity(plain, options);
    if (problem.severity !== "ignore") problems.push(problem);
    if (problem.severity === "error" && type !== "tree") break;
  }
  return problems;
}

const DANGEROUS = /^(?:hasDot|fullPathname|duplicateEntries|badTree$|nulInHeader|gitmodules(?!Parse))/;

/** A problem with the severity that the options give it. */
export function withSeverity(problem: FsckProblem, options: FsckOptions = {}): FsckProblem {
  let usual = options.strict && problem.severity === "warning" ? "error" : problem.severity;
  if (options.dangerousOnly) usual = DANGEROUS.test(problem.id) ? "error" : "ignore";
  return { ...problem, severity: options.severities?.[problem.id] ?? usual };
}
