// Shared among packwire's own packages. It is not public, and may change in any release.
export { withConfigParameters } from "./environment.ts";
export { normalizeKey } from "./key.ts";
export { type ParsedEntry, type ParsedSection, parseSections } from "./parser.ts";
export { patternSyntax } from "./patterns/pattern-syntax.ts";
export { compilePosixRegex, type PosixRegexOptions } from "./patterns/posix-regex.ts";
export { resolveSubmoduleUrl } from "./submodule-url.ts";
export { HISTORY_REFUSALS } from "./table/history.ts";
export { REF_REFUSALS } from "./table/refs.ts";
export { refuseSettings } from "./table/refusal.ts";
export { REPOSITORY_REFUSALS } from "./table/repository.ts";
export { SETTINGS_TABLE } from "./table/table.ts";
export { INIT_REFUSALS } from "./table/transfer.ts";
export { WORK_TREE_REFUSALS } from "./table/work-tree.ts";
