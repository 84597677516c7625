import { isGitError } from "@packwire/bytes";
import type { FetchIntoOptions } from "@packwire/client";
import { fetchPack, readRemote } from "@packwire/client";
import type { ObjectId } from "@packwire/oid";
import { type Store, withPromisedObjects } from "@packwire/store";
import { withObjects } from "@packwire/store/internal";
import type { TransportContext } from "../remote/options.ts";
import { connectForFetch } from "../remote/remote.ts";
import { baseOf } from "../remote/store-context.ts";
import { fetchSettings } from "./settings.ts";

/** The store, with what it lacks fetched from the first of these remotes that has it. */
export function withPromisors<Kind extends Store>(
  store: Kind,
  names: readonly string[],
  context: TransportContext,
  options: Pick<FetchIntoOptions, "signal" | "onProgress" | "onMessage">,
): Kind {
  async function fetchMissing(ids: ObjectId[]): Promise<void> {
    for (const name of names) {
      try {
        const remote = readRemote(context.config, name);
        const source = await connectForFetch(remote, context, baseOf(store, remote));
        const { signal, onProgress, onMessage } = options;
        const settings = {
          ...(await fetchSettings(store, context.config, context)),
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
  return withObjects(store, withPromisedObjects(store.objects, fetchMissing));
}
