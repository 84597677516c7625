/** The handler for `node:http`, and git's settings that need files or programs: proxies, certificates and helpers. */

export type { NodeHttpContext } from "./node/context.ts";
export { createNodeHandler, type NodeHandlerOptions } from "./node/handler.ts";
export { nodeHttpSettings } from "./node/settings.ts";
