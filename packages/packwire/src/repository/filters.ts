import type { DirectoryStore } from "@packwire/store";
import type { Filter, WorkTreeOptions } from "@packwire/worktree";
import { lazyFilter } from "@packwire/worktree/internal";
import { platformFilters } from "#platform";
import type { LargeFileOptions } from "../transfer/large-files.ts";

/** The filter for `filter=lfs`, which fetches what it lacks from the default remote. Its code is loaded when a file needs it. */
export function lfsFilterFor(store: DirectoryStore, options: LargeFileOptions = {}): Required<Filter> {
  return lazyFilter(async () => (await import("../transfer/large-files.ts")).largeFileFilter(store, options));
}

/** The options, with the filters that the configuration asks for, and LFS, behind the caller's own. */
export async function withFilters<Options extends WorkTreeOptions>(
  store: DirectoryStore,
  options: Options,
): Promise<Options> {
  return {
    ...options,
    filters: {
      ...platformFilters(store, await store.readConfig(), options),
      lfs: lfsFilterFor(store, options),
      ...options.filters,
    },
  };
}
