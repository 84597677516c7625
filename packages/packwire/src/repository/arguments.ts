import { GitError } from "@packwire/bytes";

// An argument or an option has one type wherever its name is used, so types are checked by name.

type Test = (value: unknown) => boolean;

/** For each type, in words: its test, and the names that have it. */
export type Types = readonly (readonly [type: string, test: Test, names: string])[];

export const isString: Test = (value) => typeof value === "string";
export const isBoolean: Test = (value) => typeof value === "boolean";
export const isFunction: Test = (value) => typeof value === "function";
export const isObject = (value: unknown): value is Record<PropertyKey, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
export const isStrings: Test = (value) => Array.isArray(value) && value.every(isString);
const having =
  (member: string): Test =>
  (value) =>
    isObject(value) && member in value;
const recordOf =
  (test: Test): Test =>
  (value) =>
    isObject(value) && Object.values(value).every(test);

/** Their members are checked in turn. */
const NESTED = "options fallbackIdentity author committer tagger";

/** Those that opening and cloning take. The rest are loaded with the operations. */
export const COMMON_TYPES: Types = [
  ["an object", isObject, `${NESTED} http ssh fsck`],
  [
    "a string",
    isString,
    "url path directory remote branch filter bundleUri initialBranch remoteProgram keepDirectory template separateGitDir workTree shared name email",
  ],
  ["a boolean", isBoolean, "bare mirror checkout singleBranch tags borrow dissociate rejectShallow"],
  ["a number", Number.isFinite, "depth family version threads"],
  ["a function", isFunction, "ask onProgress onWarning onMessage onPacket onStderr"],
  ["a list of strings", isStrings, "prefixes serverOptions shallowExclude references optionalReferences"],
  ["a date", having("getTime"), "shallowSince since"],
  ["sha1 or sha256", (value) => value === "sha1" || value === "sha256", "hash"],
  ["files or reftable", (value) => value === "files" || value === "reftable", "refFormat"],
  ["an AbortSignal", (value) => value === null || having("aborted")(value), "signal"],
  ["a file system", having("lstat"), "fs"],
  ["a store", having("refs"), "store"],
  ["a transport", having("connect"), "transport"],
  ["an object of strings", recordOf((value) => value === undefined || isString(value)), "env"],
  ["an object of objects", recordOf(isObject), "filters transports"],
  [
    "settings",
    (value) =>
      Array.isArray(value) ? value.every(isStrings) : having("entries")(value) || having("next")(value),
    "config",
  ],
];

/** Fails with `invalid-argument` if a value is not of its name's type. One that is `optional` may be undefined. */
export function checkArguments(required: object, optional: object = {}, types: Types = COMMON_TYPES): void {
  const given = Object.entries(optional).filter(([, value]) => value !== undefined);
  for (const [name, value] of [...Object.entries(required), ...given]) {
    const isAmong = (names: string): boolean => names.split(" ").includes(name);
    const [type, test] = types.find(([, , names]) => isAmong(names)) ?? [];
    if (test?.(value) === false) throw new GitError("invalid-argument", `${name} has to be ${type}`);
    if (isAmong(NESTED)) checkArguments({}, value, types);
  }
}
