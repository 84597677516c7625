// Shared among packwire's own packages. It is not public, and may change in any release.
export { requestArchive } from "./remote/archive.ts";
export { lfsFilterFor } from "./repository/filters.ts";
export { configuredSigner, configuredVerifier } from "./repository/signer.ts";
