import type { Environment } from "@packwire/config";
import type { Store } from "@packwire/store";
import { withObjects } from "@packwire/store/internal";
import { replacementPrefix, withReplacements } from "./replacements.ts";

/** The store as git's commands work in it: what is read is what `refs/replace/` puts in its place, unless that is turned off. */
export async function asReplaced<Given extends Store>(store: Given, env: Environment = {}): Promise<Given> {
  const { objects } = store;
  const prefix = replacementPrefix(await store.readConfig(), env);
  const replaced = prefix ? await withReplacements(store, prefix) : objects;
  if (replaced === objects) return store;
  const writing = {
    prefetch: objects.prefetch?.bind(objects),
    write: objects.write.bind(objects),
    writeStream: objects.writeStream.bind(objects),
    quarantine: objects.quarantine.bind(objects),
  };
  return withObjects(store, { ...replaced, ...writing });
}
