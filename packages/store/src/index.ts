/**
 * A store is a repository without its work tree: objects, refs, configuration and the shallow list. Everything
 * above this package is written against the interfaces. `openStore` and `initStore` give Git's own directory
 * layout, over any `FileSystem`, in a form that git can work in at the same time.
 */

export { createRefStore } from "./backend-ref-store.ts";
export { type DiscoverOptions, discoverRepository, findRepository } from "./directory/discover.ts";
export type { RefFormat } from "./directory/format.ts";
export { type InitOptions, initStore } from "./directory/init.ts";
export type { RepositoryLocation } from "./directory/location.ts";
export { type DirectoryStore, openStore, type StoreOptions } from "./directory/open.ts";
export { type ReadConfigOptions, readConfig } from "./directory/settings.ts";
export { currentIdentity, type IdentityOptions } from "./identity.ts";
export type { LargeFile, LargeFileStore } from "./large-files.ts";
export type { ObjectReader, ObjectStore, ObjectWriter, Quarantine, WritePackOptions } from "./objects.ts";
export { checkPackAgainst } from "./pack-checks.ts";
export { withPromisedObjects } from "./promised-objects.ts";
export { peelTags, requireHeader, requireObject } from "./reading.ts";
export type { RefBackend, RefChanges, RefLock, StoredRef } from "./ref-backend.ts";
export type { RefStoreContext } from "./ref-logging.ts";
export type { Ref, RefHook, RefStore, RefTransaction, RefUpdate, RefUpdateOptions } from "./refs.ts";
export type { Store } from "./store.ts";
