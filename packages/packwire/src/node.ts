/** Serving the repositories in a directory. */

export { createLfsServer, type LfsServerOptions } from "@packwire/lfs";
export { createServer, type GitServer, type ServerOptions } from "@packwire/server";
export { createNodeHandler } from "@packwire/transport-http/node";
export { createLocalServer, type DirectoryHooksOptions, directoryHooks } from "./node/directories.ts";
