import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { initialCheckout } from "@packwire/worktree";
import type { CloneOptions } from "./clone-options.ts";
import { withFilters } from "./filters.ts";
import { withLazyFetching } from "./lazy-fetching.ts";

/** Writes a new clone's work tree. This is loaded only for a clone that has one. */
export async function firstCheckout(
  store: DirectoryStore,
  head: ObjectId,
  options: CloneOptions,
): Promise<void> {
  await initialCheckout(await withLazyFetching(store, options), head, await withFilters(store, options));
}
