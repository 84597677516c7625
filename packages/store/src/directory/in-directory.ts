import { GitError } from "@packwire/bytes";
import type { Store } from "../store.ts";
import type { DirectoryStore } from "./open.ts";

/** The store, if it is in git's own layout. Only such a one has scripts, alternates, state files and work trees. */
export function inDirectory(store: Store): DirectoryStore | undefined {
  return "gitDir" in store ? (store as DirectoryStore) : undefined;
}

export function requireDirectory(store: Store): DirectoryStore {
  const directory = inDirectory(store);
  if (directory) return directory;
  throw new GitError("unsupported", "this needs a work tree, and the repository is not in a directory");
}
