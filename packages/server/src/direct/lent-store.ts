import { equalBytes, GitError } from "@packwire/bytes";
import { Config, type ConfigEntry, ConfigFile } from "@packwire/config";
import { fileLocksOf, type ObjectStore, type RefStore, type Store } from "@packwire/store";
import { DRAFTED } from "@packwire/store/internal";

export const noPushCan = (what: string): GitError =>
  new GitError("unsupported", `only what a push can do is done here, and it cannot ${what}`);

/** Whoever runs the server may have a name and a key in their own settings, and is not who is writing. */
const isOperators = ({ scope, key }: ConfigEntry): boolean =>
  scope !== "local" && /^(?:user|author|committer)\.|\.(?:gpgsign|forcesignannotated)$/.test(key);

/** A store for a caller's own code, with no way through it to the repository but these objects and refs. */
export function lentStore(real: Store, objects: ObjectStore, refs: RefStore): Store {
  const { largeFiles } = real;
  const locks = fileLocksOf(real);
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
    fileLocks: locks && {
      list: () => locks.list(),
      change: () => Promise.reject(noPushCan("change a lock")),
    },
    readConfig: async () =>
      new Config((await real.readConfig()).entries.filter((entry) => !isOperators(entry))),
    // Deleting a branch removes its settings, and on a server it usually has none.
    async editConfig(edit) {
      const file = new ConfigFile();
      for (const { scope, key, value } of (await real.readConfig()).entries)
        if (scope === "local") file.add(key, value ?? "true");
      const before = file.encode();
      edit(file);
      if (!equalBytes(before, file.encode())) throw noPushCan("change the settings");
    },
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
