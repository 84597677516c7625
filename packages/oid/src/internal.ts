// Shared among packwire's own packages. It is not public, and may change in any release.
export { withSource } from "./gitoid.ts";
export { scanSource } from "./source-scan.ts";
