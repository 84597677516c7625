/**
 * The client's side of the conversation. A `Session` is one connection, through any transport; the functions
 * that take one move objects and refs between it and any store. Nothing here knows of sockets or disks.
 */
export { type CloneOptions, type CloneResult, cloneInto } from "./clone.ts";
export { type FetchPackOptions, fetchPack } from "./fetch-pack.ts";
export { Session, type SessionOptions } from "./session.ts";
