// Shared among packwire's own packages. It is not public, and may change in any release.

export {
  connectProcess,
  exitFailure,
  type ProcessOptions,
  type Program,
  runHooks,
  runProgram,
  shellCommand,
  shellQuote,
} from "./process.ts";
export { withScratchFile } from "./scratch-file.ts";
export { readSecret } from "./secrets.ts";
export { linger, serviceStreams } from "./serving.ts";
export { type SignatureCheck, type VerifyOptions, verifySignature } from "./signatures.ts";
export { signPayload } from "./signing.ts";
export { connectStreams, type StreamPair } from "./streams.ts";
