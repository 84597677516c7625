/** For a server on Node: a repository's own hook scripts, a log, and the files that list who may log in. */
export { parseAuthorizedKeys } from "./node/authorized-keys.ts";
export { type HookScriptOptions, hookScripts } from "./node/hook-scripts.ts";
export { createLog, type Log, type LogOptions } from "./node/log.ts";
export { createPasswordChecker, listUsers, withUser } from "./node/users.ts";
