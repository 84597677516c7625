import { overriding } from "@packwire/fs/internal";
import type { ObjectStore } from "./objects.ts";
import type { Store } from "./store.ts";

/** The store, with other objects. */
export function withObjects<Kind extends Store>(store: Kind, objects: ObjectStore): Kind {
  return overriding<Store>(store, { objects }) as Kind;
}
