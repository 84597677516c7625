import type { ObjectStore } from "./objects.ts";
import type { Store } from "./store.ts";

/** The store, with other objects. A copy would lose the methods of one that is an instance of a class. */
export function withObjects<Kind extends Store>(store: Kind, objects: ObjectStore): Kind {
  return new Proxy(store, {
    get(target, key) {
      const value: unknown = key === "objects" ? objects : Reflect.get(target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}
