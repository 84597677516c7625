import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { initialCheckout } from "@packwire/worktree";
import { withFilters } from "../repository/filters.ts";
import { withLazyFetching } from "../transfer/lazy-objects.ts";
import type { CloneOptions } from "./options.ts";

/** Writes a new clone's work tree. */
export async function firstCheckout(
  store: DirectoryStore,
  head: ObjectId,
  options: CloneOptions,
): Promise<void> {
  await initialCheckout(await withLazyFetching(store, options), head, await withFilters(store, options));
}
