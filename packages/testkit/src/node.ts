/**
 * Tests a Git client, given as a shell line that clones `{url}` into `{dir}`. Each run has a server of its own on the
 * loopback address, and a temporary directory that is removed afterwards.
 */
export type { ClientFailure, ClientOptions } from "./clients/node/client.ts";
export { conformClient } from "./clients/node/conform.ts";
export {
  type ClientFinding,
  type ClientReport,
  type FuzzClientOptions,
  fuzzClient,
  replayClient,
} from "./clients/node/fuzz.ts";
