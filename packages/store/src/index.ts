/**
 * A store is a repository without its work tree: objects, refs, configuration and the shallow list. Everything
 * above this package is written against the interfaces. `openStore` and `initStore` give Git's own directory
 * layout, over any `FileSystem`, in a form that git can work in at the same time. `createStore` makes one from a
 * `Backend` of six methods. A `Host` keeps many by name.
 */

export { createRefStore } from "./backend-ref-store.ts";
export { type DiscoverOptions, discoverRepository, findRepository } from "./directory/discover.ts";
export { fileLocksOf } from "./directory/file-locks.ts";
export type { RefFormat } from "./directory/format.ts";
export { type DirectoryHostOptions, directoryHost } from "./directory/host.ts";
export { type InitOptions, initStore } from "./directory/init.ts";
export type { RepositoryLocation } from "./directory/location.ts";
export { type DirectoryStore, openStore, type StoreOptions } from "./directory/open.ts";
export { type ReadConfigOptions, readConfig } from "./directory/settings.ts";
export type { Download, DownloadKind, DownloadStore } from "./downloads.ts";
export type { LocalCacheOptions } from "./engine/open-pack.ts";
export type { PackHold, PackStorage, Pruning, StoredPack } from "./engine/pack-storage.ts";
export { createObjectStore, type PackedObjectStore } from "./engine/packed-objects.ts";
export { spoolLargeFile } from "./engine/spooled-large-file.ts";
export type { FileLock, FileLockStore } from "./file-locks.ts";
export { type HostHooks, type HostHooksOptions, hostHooks } from "./host/hooks.ts";
export type { CreateRepositoryOptions, Host, HostedRepository } from "./host/host.ts";
export { currentIdentity, type IdentityOptions } from "./identity.ts";
export type { LargeFile, LargeFileStore } from "./large-files.ts";
export type { Backend, StoredManifest } from "./manifest/backend.ts";
export { type BackendHost, backendHost } from "./manifest/host.ts";
export { memoryBackend } from "./manifest/memory-backend.ts";
export { type BackendStoreOptions, createStore } from "./manifest/store.ts";
export type {
  ObjectReader,
  ObjectStore,
  ObjectsAtHand,
  ObjectWriter,
  Quarantine,
  WritePackOptions,
} from "./objects.ts";
export { checkPackAgainst } from "./pack-checks.ts";
export { withPromisedObjects } from "./promised-objects.ts";
export { peelTags, requireHeader, requireObject } from "./reading.ts";
export type { RefBackend, RefChanges, RefLock, StoredRef } from "./ref-backend.ts";
export type { RefStoreContext } from "./ref-logging.ts";
export type { Ref, RefHook, RefStore, RefTransaction, RefUpdate, RefUpdateOptions } from "./refs.ts";
export type { Store } from "./store.ts";
