/**
 * The server's side of fetch and push, over any store. `createServer` gives a `Service`, and a transport's adapter
 * attaches it to HTTP, SSH, `git://`, standard I/O or this process. Hooks decide everything else: where repositories
 * are, who may do what, and which pushes stand. Nothing here knows of sockets or disks.
 */
export { type AccessOptions, accessHooks } from "./access/hooks.ts";
export { throttleLogins } from "./access/login-throttle.ts";
export type { AccessRules, Rights } from "./access/rules.ts";
export { parseAccessRules } from "./access/rules-file.ts";
export { createToken, readToken, type TokenClaims } from "./access/tokens.ts";
export type { ReadRequest, WriteRequest } from "./direct/request.ts";
export { changedPaths, type NewBlob, newBlobs, newCommits } from "./hooks/push-contents.ts";
export { createMonitoring, type MonitoringEndpoint, type MonitoringOptions } from "./monitoring/endpoint.ts";
export type {
  PushContext,
  ReceivedCertificate,
  RefChange,
  RefOutcome,
  RequestContext,
  RequestLog,
  ServerHooks,
  ServerLimits,
  ServerOptions,
  UpkeepLog,
  Verdict,
} from "./options.ts";
export { createServer, type GitServer, type ManagedServer } from "./server.ts";
export type { ServerSettings } from "./settings.ts";
