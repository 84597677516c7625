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
export { readSecret } from "./secrets.ts";
export { linger, serviceStreams } from "./serving.ts";
export { connectStreams, type StreamPair } from "./streams.ts";
