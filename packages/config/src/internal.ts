// Shared among packwire's own packages. It is not public, and may change in any release.
export { withConfigParameters } from "./environment.ts";
export { normalizeKey } from "./key.ts";
export { compilePosixRegex, type PosixRegexOptions } from "./posix-regex.ts";
export { expandPath } from "./values.ts";
