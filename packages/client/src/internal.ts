// Shared among packwire's own packages. It is not public, and may change in any release.
export { formatFetchHead } from "./fetch/fetch-head.ts";
export { isFailure } from "./fetch/updates.ts";
export { promisorRemotes } from "./promisor.ts";
export { findCommon } from "./push/common.ts";
export { currentBranch, findDefaultRemote, settingList } from "./remote.ts";
export { findStaleRefs, setRemoteHead } from "./remote-editing.ts";
export { allRemotes, expandGroups } from "./remote-groups.ts";
export { findHeadBranch } from "./remote-head.ts";
