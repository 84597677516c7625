// Shared among packwire's own packages. It is not public, and may change in any release.
export { lfsFilterFor } from "./filters.ts";
export { configuredSigner, configuredVerifier } from "./signing.ts";
