import { isGitError } from "@packwire/bytes";
import type { FetchIntoOptions } from "@packwire/client";
import { fetchPack, readRemote } from "@packwire/client";
import { promisorRemotes } from "@packwire/client/internal";
import { parseBoolean } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import { type DirectoryStore, withPromisedObjects } from "@packwire/store";
import { baseOf, connectForFetch, contextOf, type RemoteOptions } from "./remote.ts";
import { fetchSettings } from "./transfer-settings.ts";

/** A partial clone's store, in which reading an object that is missing fetches it. Any other is returned as it is. */
export async function withLazyFetching(
  store: DirectoryStore,
  options: RemoteOptions & Pick<FetchIntoOptions, "onProgress" | "onMessage"> = {},
): Promise<DirectoryStore> {
  const context = await contextOf(store, options);
  const names = promisorRemotes(context.config);
  if (names.length === 0 || parseBoolean(context.env.GIT_NO_LAZY_FETCH ?? "")) return store;

  async function fetchMissing(ids: ObjectId[]): Promise<void> {
    for (const name of names) {
      try {
        const remote = readRemote(context.config, name);
        const source = await connectForFetch(remote, context, baseOf(store, remote));
        const { signal, onProgress, onMessage } = options;
        const settings = {
          ...fetchSettings(context.config),
          signal,
          onProgress,
          onMessage,
          filter: "blob:none",
          refetch: true,
        };
        return void (await fetchPack(source, store, ids, settings).finally(() => source.close()));
      } catch (error) {
        if (name === names.at(-1) || isGitError(error, "aborted")) throw error;
      }
    }
  }
  return { ...store, objects: withPromisedObjects(store.objects, fetchMissing) };
}
