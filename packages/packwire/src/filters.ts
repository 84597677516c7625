import type { DirectoryStore } from "@packwire/store";
import type { WorkTreeOptions } from "@packwire/worktree";
import { platformFilters } from "#platform";

/** The options, with the filters that the configuration asks for behind the caller's own. */
export async function withFilters<Options extends WorkTreeOptions>(
  store: DirectoryStore,
  options: Options,
): Promise<Options> {
  return {
    ...options,
    filters: { ...platformFilters(store, await store.readConfig(), options), ...options.filters },
  };
}
