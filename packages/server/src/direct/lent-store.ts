import { GitError } from "@packwire/bytes";
import type { ObjectStore, RefStore, Store } from "@packwire/store";
import { DRAFTED } from "@packwire/store/internal";

export const noPushCan = (what: string): GitError =>
  new GitError("unsupported", `only what a push can do is done here, and it cannot ${what}`);

/** A store for a caller's own code, with no way through it to the repository but these objects and refs. */
export function lentStore(real: Store, objects: ObjectStore, refs: RefStore): Store {
  const { largeFiles } = real;
  const store: Store & { [DRAFTED]: Store } = {
    [DRAFTED]: real,
    hash: real.hash,
    bare: true,
    objects,
    refs,
    largeFiles: {
      sizes: (ids) => largeFiles.sizes(ids),
      stream: (id) => largeFiles.stream(id),
      write: () => Promise.reject(noPushCan("store a large file")),
    },
    readConfig: () => real.readConfig(),
    editConfig: () => Promise.reject(noPushCan("change the settings")),
    readShallow: () => real.readShallow(),
    async updateShallow({ add = [], remove = [] }) {
      if (add.length + remove.length > 0) throw noPushCan("change where history is cut");
    },
    readGrafts: real.readGrafts?.bind(real),
    checkedOutBranches: async () => [],
    close: async () => {},
  };
  return store;
}
