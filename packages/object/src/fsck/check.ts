import { type HashAlgorithm, hashObject, type ObjectId } from "@packwire/oid";
import type { RawObject } from "../raw-object.ts";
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
  /** Objects whose flaws are known, and are not reported. */
  skipList?: ReadonlySet<ObjectId>;
  /** The bytes in a tree entry's name beyond which it is a `largePathname`. Default: 4,096. */
  maxNameLength?: number;
}

/** What `git fsck` would say of this object alone. Like git, it stops at the first error in a commit or a tag. */
export function checkObject(
  { type, content }: RawObject,
  hash: HashAlgorithm,
  options: FsckOptions = {},
): FsckProblem[] {
  if (type === "blob") return [];
  const { strict = false, maxNameLength = 4096, skipList } = options;
  if (type === "tree" && isPlainTree(content, hash, maxNameLength)) return [];
  const found =
    type === "tree"
      ? checkTree(content, hash, { strict, maxNameLength })
      : (type === "tag" ? checkTag : checkCommit)(content, hash);
  const problems: FsckProblem[] = [];
  for (const plain of found) {
    const problem = withSeverity(plain, options);
    if (problem.severity !== "ignore") problems.push(problem);
    if (problem.severity === "error" && type !== "tree") break;
  }
  const isKnown = problems.length > 0 && skipList?.size && skipList.has(hashObject(type, content, hash));
  return isKnown ? [] : problems;
}

const DANGEROUS = /^(?:hasDot|fullPathname|duplicateEntries|badTree$|nulInHeader|gitmodules(?!Parse))/;

/** A problem with the severity that the options give it. */
export function withSeverity(problem: FsckProblem, options: FsckOptions = {}): FsckProblem {
  let usual = options.strict && problem.severity === "warning" ? "error" : problem.severity;
  if (options.dangerousOnly) usual = DANGEROUS.test(problem.id) ? "error" : "ignore";
  return { ...problem, severity: options.severities?.[problem.id] ?? usual };
}
