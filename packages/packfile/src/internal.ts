// Shared among packwire's own packages. It is not public, and may change in any release.

export { indexAndCompare } from "./verify.ts";
export { hashPath } from "./writer/contents.ts";
