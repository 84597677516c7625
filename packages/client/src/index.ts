/**
 * The client's side of the conversation. A `Session` is one connection, through any transport; the functions
 * that take one move objects and refs between it and any store. Nothing here knows of sockets or disks.
 */
export { type CreateBundleOptions, checkPrerequisites, createBundle, openBundle } from "./bundle.ts";
export { type CloneIntoOptions, type CloneResult, cloneInto } from "./clone.ts";
export { type FetchIntoOptions, type FetchResult, fetchInto } from "./fetch/fetch.ts";
export {
  type FetchPackHints,
  type FetchPackOptions,
  fetchPack,
  type TrimOptions,
} from "./fetch/fetch-pack.ts";
export type { FetchedRef, FetchStatus } from "./fetch/updates.ts";
export type { Lease } from "./push/lease.ts";
export { type PushResult, type PushToOptions, pushTo } from "./push/push.ts";
export { type SendPackOptions, sendPack } from "./push/send-pack.ts";
export type { PushedRef, PushStatus } from "./push/verdict.ts";
export { defaultRemote, type Remote, readRemote } from "./remote.ts";
export { type AddRemoteOptions, addRemote, removeRemote, renameRemote } from "./remote-editing.ts";
export { openSource, Session, type SessionOptions } from "./session.ts";
export type { FetchSource } from "./source.ts";
