/**
 * For testing anything that speaks Git: values to generate, repositories and packs to build, ways to damage them and
 * the network, suites for stores and transports, a checker and a fuzzer for servers, and an inspector for files.
 * Whatever is random takes a seed.
 */
export { anyCapabilities, anyMessages, type Messages } from "./arbitraries/messages.ts";
export {
  anyCommit,
  anyDelta,
  anyHistory,
  anyIdentity,
  anyObject,
  anyPack,
  anyTag,
  anyTree,
} from "./arbitraries/objects.ts";
export { anyBytes, anyChunking, anyDamage, anyId, anyRefName, anyText } from "./arbitraries/values.ts";
export { conform, type RuleResult } from "./conform/conform.ts";
export { type Failure, type FuzzResult, fuzz, replay } from "./fuzz/fuzz.ts";
export {
  type FuzzOptions,
  type FuzzServerOptions,
  fuzzServer,
  type RecheckOptions,
  recheck,
} from "./fuzz/fuzz-server.ts";
export type { FindingKind } from "./fuzz/judge/problem.ts";
export { type InspectOptions, inspect } from "./inspect/inspect.ts";
export type { Part } from "./inspect/part.ts";
export { mutateBytes } from "./mutators/bytes.ts";
export { mutatePackets } from "./mutators/packets.ts";
export { mutateDelta, mutatePack } from "./mutators/packs.ts";
export { craftPack, type PackLies, type RawEntry, sealPack } from "./pack-builder.ts";
export type { Coverage, Finding, FuzzReport } from "./report/fuzz-report.ts";
export { buildRepository } from "./repository-builder.ts";
export { backendSuite } from "./suites/backend.ts";
export type { TestCase } from "./suites/case.ts";
export { hostSuite } from "./suites/host.ts";
export { storeSuite } from "./suites/store.ts";
export { type AttachedTransport, transportSuite } from "./suites/transport.ts";
export type { TargetOptions } from "./target.ts";
export {
  decodeRecording,
  encodeRecording,
  type RecordedConnection,
  type Recording,
} from "./transports/recording.ts";
export { replayTransport, type TamperOptions, wrapTransport } from "./transports/wrappers.ts";
