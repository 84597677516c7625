// Shared among packwire's own packages. It is not public, and may change in any release.
export { formatFetchHead } from "./fetch/fetch-head.ts";
export { promisorRemotes } from "./promisor.ts";
export { currentBranch } from "./remote.ts";
export { findStaleRefs } from "./remote-editing.ts";
export { findHeadBranch } from "./remote-head.ts";
