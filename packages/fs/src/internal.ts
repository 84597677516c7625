// Shared among packwire's own packages. It is not public, and may change in any release.
export { ifExists, removeEmptyDirectories, spellFrom } from "./operations.ts";
export { overriding } from "./overriding.ts";
export {
  baseName,
  IS_WINDOWS,
  isAbsolutePath,
  LIST_SEPARATOR,
  parentPath,
  pathOfFileUrl,
  resolvePath,
  withSlashes,
} from "./path.ts";
export { macosPlatform } from "./platforms/macos.ts";
export { refusePath } from "./platforms/refused-paths.ts";
export { foldPath, precompose, withPrecomposedNames } from "./platforms/spelling.ts";
export { windowsPlatform } from "./platforms/windows.ts";
export { withWindowsRetries } from "./platforms/windows-retries.ts";
export { isOwnerRunning, ownerMark } from "./processes.ts";
