// Shared among packwire's own packages. It is not public, and may change in any release.
export { formatFetchHead } from "./fetch/fetch-head.ts";
export { isFailure } from "./fetch/updates.ts";
export { findCommon } from "./push/common.ts";
export { currentBranch, findDefaultRemote } from "./remote/defaults.ts";
export { findStaleRefs, setRemoteHead } from "./remote/edits.ts";
export { allRemotes, expandGroups } from "./remote/groups.ts";
export { findHeadBranch } from "./remote/head.ts";
export { promisorRemotes } from "./remote/promisor.ts";
export { settingList } from "./remote/remote.ts";
export { cloneFromBundles, fetchBundles } from "./uris/bundles.ts";
export type { UriReader } from "./uris/uri.ts";
