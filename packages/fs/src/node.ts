export { nodeFileSystem } from "./node/file-system.ts";
export { withRecoverableLocks } from "./node/locks.ts";
