import type { DirectoryStore, Store } from "@packwire/store";

/** Only a store in git's own layout has scripts, alternates and work trees. */
export function inDirectory(store: Store): DirectoryStore | undefined {
  return "gitDir" in store ? (store as DirectoryStore) : undefined;
}
