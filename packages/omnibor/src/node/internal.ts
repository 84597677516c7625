// Shared among packwire's own packages. It is not public, and may change in any release.
export { hashFiles } from "./hash-files.ts";
