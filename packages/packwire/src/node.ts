/** Serving the repositories in a directory, or at any other location. */

export { createLfsServer, type LfsServerOptions, listLocks } from "@packwire/lfs";
export {
  accessHooks,
  changedPaths,
  createMonitoring,
  createServer,
  createToken,
  type GitServer,
  type ManagedServer,
  newBlobs,
  newCommits,
  parseAccessRules,
  type ServerOptions,
} from "@packwire/server";
export { createLog } from "@packwire/server/node";
export { createNodeHandler } from "@packwire/transport-http/node";
export { createLocalServer, type DirectoryHooksOptions, directoryHooks } from "./node/directories.ts";
export { loadHostKey } from "./node/host-key.ts";
export type { LocatedHost, OpenHostOptions } from "./node/hosts/located-host.ts";
export { openHost } from "./node/hosts/open-host.ts";
export { type Listeners, type ListenOptions, listen } from "./node/listeners.ts";
