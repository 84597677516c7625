/** The handler for `node:http`, and git's settings that need files or programs: proxies, certificates and helpers. */
export { createNodeHandler } from "./node/handler.ts";

export { type NodeHttpContext, nodeHttpSettings } from "./node/settings.ts";
