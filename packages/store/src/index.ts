/**
 * A store is a repository without its work tree: objects, refs, configuration and the shallow list. Everything
 * above this package is written against the interfaces. `openStore` and `initStore` give Git's own directory
 * layout, over any `FileSystem`, in a form that git can work in at the same time.
 */

export { createRefStore } from "./backend-ref-store.ts";
export { checkSameContent } from "./collisions.ts";
export { parseExpiry, parseLooseDate, parseMoment } from "./date.ts";
export { type DiscoverOptions, discoverRepository, findRepository } from "./directory/discover.ts";
export { parseRefFormat, type RefFormat } from "./directory/format.ts";
export { findHook } from "./directory/hooks.ts";
export { type InitOptions, initStore } from "./directory/init.ts";
export type { RepositoryLocation } from "./directory/location.ts";
export { type DirectoryStore, openStore, type StoreOptions } from "./directory/open.ts";
export { installPack, writeIndexFile, writePackFiles } from "./directory/pack-files.ts";
export { OpenPack } from "./directory/pack-set.ts";
export { editConfigFile, type ReadConfigOptions, readConfig } from "./directory/settings.ts";
export { currentIdentity, type IdentityOptions } from "./identity.ts";
export { copyLargeFile, type LargeFile, type LargeFileStore } from "./large-files.ts";
export type { ObjectReader, ObjectStore, ObjectWriter, Quarantine, WritePackOptions } from "./objects.ts";
export { checkPackAgainst, checkSettingsFile } from "./pack-checks.ts";
export { StorePool } from "./pool.ts";
export { withPromisedObjects } from "./promised-objects.ts";
export { peelTags, requireHeader, requireObject } from "./reading.ts";
export type { RefBackend, RefChanges, RefLock, StoredRef } from "./ref-backend.ts";
export type { RefStoreContext } from "./ref-logging.ts";
export type { Ref, RefStore, RefTransaction, RefUpdate, RefUpdateOptions } from "./refs.ts";
export type { Store } from "./store.ts";
export { listTips } from "./tips.ts";
export { type UpdateEachOptions, updateEach } from "./update-each.ts";
