/** Git's settings that need files or programs: proxies, certificates and credential helpers. */

export { type NodeHttpContext, nodeHttpSettings } from "./node/settings.ts";
