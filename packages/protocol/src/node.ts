/** What the transports that run on Node share: a connection over a pair of streams, and over a child process. */

export {
  connectProcess,
  exitFailure,
  type ProcessOptions,
  type Program,
  runProgram,
  shellCommand,
  shellQuote,
} from "./node/process.ts";
export { readSecret } from "./node/secrets.ts";
export { linger, serviceStreams } from "./node/serving.ts";
export { connectStreams, type StreamPair } from "./node/streams.ts";
