/**
 * The client's side of the conversation. A `Session` is one connection, through any transport; the functions
 * that take one move objects and refs between it and any store. Nothing here knows of sockets or disks.
 */

export { type CreateBundleOptions, checkPrerequisites, createBundle, openBundle } from "./bundle.ts";
export { type CloneIntoOptions, type CloneResult, cloneInto } from "./clone.ts";
export { type FetchResult, fetchInto } from "./fetch/fetch.ts";
export { fetchPack } from "./fetch/fetch-pack.ts";
export type { FetchIntoOptions } from "./fetch/options.ts";
export type { FetchPackHints, FetchPackOptions, TrimOptions } from "./fetch/pack-options.ts";
export type { FetchedRef, FetchStatus } from "./fetch/updates.ts";
export type { Lease, PushedRef, PushStatus, PushToOptions } from "./push/options.ts";
export { type PushResult, pushTo } from "./push/push.ts";
export { type SendPackOptions, sendPack } from "./push/send-pack.ts";
export { defaultRemote } from "./remote/defaults.ts";
export { type AddRemoteOptions, addRemote, removeRemote, renameRemote } from "./remote/edits.ts";
export { type Remote, readRemote } from "./remote/remote.ts";
export { type FetchArchiveOptions, fetchArchive } from "./source/archive.ts";
export { openSource, Session, type SessionOptions } from "./source/session.ts";
export type { FetchSource } from "./source/source.ts";
