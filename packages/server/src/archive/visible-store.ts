import { GitError } from "@packwire/bytes";
import type { RefStore, Store } from "@packwire/store";
import type { RefView } from "../ref-view.ts";

const refuse = (): Promise<never> =>
  Promise.reject(new GitError("forbidden", "an archive can use only the present values of refs"));

function visibleRefs(view: RefView): RefStore {
  return {
    async read(name) {
      const [ref] = await view.find([name]);
      return ref && (ref.target ? { target: ref.target } : { id: ref.id });
    },
    async resolve(name) {
      const [ref] = await view.find([name]);
      return { name: ref?.target ?? name, id: ref?.id };
    },
    async list({ prefix = "refs/", peel = false } = {}) {
      const batches = [];
      for await (const batch of view.scan({ prefixes: [prefix], peel })) batches.push(batch);
      return batches.flat().filter(({ name }) => name !== "HEAD");
    },
    readLog: refuse,
    editLog: refuse,
    update: refuse,
    prepare: refuse,
    initialize: refuse,
    compact: refuse,
  };
}

/**
 * The store with only the refs that a request sees. An archive reads refs for its revision, for replacements and for
 * `export-subst`, and none of those may give a hidden one away.
 */
export function visibleStore(store: Store, view: RefView): Store {
  const refs = visibleRefs(view);
  return new Proxy(store, {
    get(target, key) {
      const value: unknown = key === "refs" ? refs : Reflect.get(target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}
