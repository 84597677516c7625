// Shared among packwire's own packages. It is not public, and may change in any release.

export { parseSize } from "./access/size.ts";
export { parseTokenSecrets } from "./access/tokens.ts";
