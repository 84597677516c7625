/**
 * What a transport on Node is made of. Its client half turns a pair of streams, or a program, into a `Connection`.
 * Its server half turns a pair of streams into a `ServiceRequest`'s input and output.
 */

export { type Launch, launchOf, type Program } from "./node/launch.ts";
export {
  connectProcess,
  exitFailure,
  type ProcessOptions,
  runProgram,
  shellCommand,
} from "./node/process.ts";
export { readSecret } from "./node/secrets.ts";
export { linger, serviceStreams } from "./node/serving.ts";
export { connectStreams, type StreamPair } from "./node/streams.ts";
