import type { PathChanges } from "@packwire/graph";
import { Pathspec } from "@packwire/walk";
import {
  COMMON_TYPES,
  checkArguments,
  isBoolean,
  isFunction,
  isObject,
  isString,
  isStrings,
  type Types,
} from "./arguments.ts";

const isContent = (value: unknown): boolean => isString(value) || value instanceof Uint8Array;
const isInput = (value: unknown): boolean =>
  isContent(value) ||
  (isObject(value) && (Symbol.asyncIterator in value || "getReader" in value)) ||
  Array.isArray(value);
const isChange = (value: unknown): boolean =>
  value === null ||
  isContent(value) ||
  (isObject(value) && (isString(value.id ?? value.from) || (!("id" in value) && isInput(value.content))));
const isPathChange = (pair: unknown): boolean =>
  Array.isArray(pair) && isString(pair[0]) && isChange(pair[1]);
const isPattern = (value: unknown): boolean => isString(value) || value instanceof RegExp;
const isMergeSource = (value: unknown): boolean =>
  isObject(value) && isStrings([value.id, value.name, value.description]);

function oneOf(name: string, ...values: unknown[]): Types[number] {
  return [`one of ${values.join(", ")}`, (value) => values.includes(value), name];
}

const TYPES: Types = [
  ...COMMON_TYPES,
  [
    "a string",
    isString,
    "revision from to message start source create reflogAction encoding zone pusher prefix range onto expectedSource ignoreList",
  ],
  ["a string or null", (value) => value === null || isString(value), "target upstream expected"],
  [
    "a boolean",
    isBoolean,
    "aggressive all allowEmpty allowEmptyMessage allowUnrelatedHistories amend atomic auto autoStash cached commit " +
      "connectivityOnly detach dryRun executable firstParent followTags force forceIfIncludes guess ignored ignoreUnmatched " +
      "intentToAdd invert keepOurs orphan overlay prereleases pruneTags rebase recursive refetch reflogs removals renormalize " +
      "reset rewriteParents setUpstream signOnlyIfAsked squash staged thin track unshallow update updateHeadOk updateShallow " +
      "preview recordOrigin threeWay prefetch recurseSubmodules writeCommitGraph bundles upkeep verbatim verifySignatures word worktree",
  ],
  [
    "a number",
    (value) => typeof value === "number" && !Number.isNaN(value),
    "deepen log mainline maxCommits maxCount maxPaths maxTreeDepth time",
  ],
  [
    "a function",
    isFunction,
    "beforeCommit beforePush editMessage negotiate onFetched onIndexWritten onMiss verifier",
  ],
  ["a function or false", (value) => value === false || isFunction(value), "sign"],
  [
    "a list of strings",
    isStrings,
    "ignoreRevisions negotiationInclude negotiationRestrict parents pushOptions refmap refspecs",
  ],
  [
    "a string or a list of strings",
    (value) => value instanceof Pathspec || isStrings([value].flat()),
    "paths",
  ],
  [
    "a string or a list of strings",
    (value) => [value].flat().every((item) => isString(item) || isMergeSource(item)),
    "revisions",
  ],
  ["strings or regular expressions", (value) => [value].flat().every(isPattern), "patterns"],
  ["a boolean or an object", (value) => isBoolean(value) || isObject(value), "renames"],
  ["a boolean or a date", (value) => isBoolean(value) || value instanceof Date, "prune"],
  [
    "a boolean or a list of leases",
    (value) => isBoolean(value) || (Array.isArray(value) && value.every(isObject)),
    "forceWithLease",
  ],
  [
    "paths, each with text, bytes, null, { content }, { id } or { from }",
    (value) => Array.isArray(value) && value.every(isPathChange),
    "changes",
  ],
  ["text, bytes or a stream", isInput, "patch"],
  ["text, bytes or null", (value) => value === null || isContent(value), "note"],
  oneOf("empty", "stop", "drop", "keep"),
  oneOf("type", "blob", "tree", "commit", "tag"),
  oneOf("mode", "soft", "mixed", "hard", "merge", "keep"),
  oneOf("cleanup", "whitespace", "strip", "scissors", "verbatim"),
  oneOf("untracked", true, false, "no", "normal", "all"),
  oneOf("unmerged", "ours", "theirs", "skip"),
  oneOf("favor", "ours", "theirs"),
  oneOf("fastForward", true, false, "only"),
  oneOf("fetchHead", true, false, "append"),
  oneOf("order", "date", "topological"),
  oneOf("binary", "skip", "text"),
  oneOf("algorithm", "myers", "minimal", "patience", "histogram"),
];

/** `checkArguments`, for all that the operations take. */
export function checkOperationArguments(required: object, optional?: object): void {
  checkArguments(required, optional, TYPES);
}

/** Checks the changes, and returns them as a list, because an iterator can be gone through only once. */
export function listChanges(given: PathChanges): PathChanges {
  const isCollection = typeof given === "object" && given !== null;
  const changes = !isCollection ? given : Symbol.iterator in given ? [...given] : Object.entries(given);
  checkOperationArguments({ changes });
  return changes;
}
