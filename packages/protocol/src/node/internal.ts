// Shared among packwire's own packages. It is not public, and may change in any release.
export { runHooks } from "./process.ts";
export { withScratchFile } from "./scratch-file.ts";
export { type SignatureCheck, type VerifyOptions, verifySignature } from "./signatures.ts";
export { signPayload } from "./signing.ts";
