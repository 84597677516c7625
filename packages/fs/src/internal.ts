// Shared among packwire's own packages. It is not public, and may change in any release.
export { ifExists, removeEmptyDirectories } from "./operations.ts";
export { baseName, isAbsolutePath, parentPath, resolvePath } from "./path.ts";
export { isOwnerRunning, ownerMark } from "./processes.ts";
