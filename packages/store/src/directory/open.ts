import type { FileSystem } from "@packwire/fs";
import type { PackOptions } from "@packwire/packfile";
import { usualCache } from "@packwire/packfile/internal";
import type { IdentityOptions } from "../identity.ts";
import type { LargeFileStore } from "../large-files.ts";
import type { RefHook } from "../refs.ts";
import type { Store } from "../store.ts";
import { type RefFormat, readFormat } from "./format.ts";
import { notARepository, type RepositoryLocation } from "./location.ts";
import { objectDirectory } from "./object-directories.ts";
import { DirectoryObjectStore } from "./object-store.ts";
import { DirectoryRefStore } from "./ref-store.ts";
import { editConfigFile, readConfig } from "./settings.ts";
import { readShallowFile, updateShallowFile } from "./shallow.ts";

export interface StoreOptions extends PackOptions, IdentityOptions {
  /** Default: 5. */
  maxSymrefDepth?: number;
  /** Hears of what is passed over as git would: a damaged pack or ref, an alternate that has gone. */
  onWarning?: (message: string) => void;
  /** Asked as each ref transaction begins, for a hook that is to hear of it. */
  findRefHook?: (store: DirectoryStore) => RefHook | undefined | Promise<RefHook | undefined>;
}

export interface DirectoryStore extends Store, RepositoryLocation {
  readonly fs: FileSystem;
  readonly refFormat: RefFormat;
}

/** Most repositories have no large files, so their code is loaded at the first call. */
function onDemand(
  load: () => Promise<LargeFileStore & Required<Pick<LargeFileStore, "storedSize">>>,
): LargeFileStore {
  let loading: ReturnType<typeof load> | undefined;
  function loaded(): ReturnType<typeof load> {
    loading ??= load();
    return loading;
  }
  return {
    sizes: async (ids) => (await loaded()).sizes(ids),
    async *stream(id) {
      yield* (await loaded()).stream(id);
    },
    write: async (content, expected) => (await loaded()).write(content, expected),
    storedSize: async () => (await loaded()).storedSize(),
  };
}

/** Opens the repository at a path, which is a work tree or a git directory, or one that was discovered. */
export async function openStore(
  files: FileSystem,
  where: string | RepositoryLocation,
  options: StoreOptions = {},
): Promise<DirectoryStore> {
  const location =
    typeof where === "string" ? await (await import("./discover.ts")).findRepository(files, where) : where;
  if (!location) throw notARepository(String(where));
  const { env = {}, onWarning } = options;
  const { commonDir, objectDir } = location;
  const format = await readFormat(files, location);
  const { hash } = format;
  // A mistake in the configuration is for whoever reads it to report, so that it can still be mended through the store.
  const settings = await readConfig(files, { env, location }).catch(() => undefined);
  const shared = settings?.find("core.sharedRepository").at(-1);
  const isTuned =
    files.platform?.name === "macos" || settings?.entries.some(({ key }) => key.startsWith("core.fsync"));
  const tuned =
    isTuned && settings
      ? (await import("./flushing.ts")).withFlushing(files, location, settings, onWarning)
      : files;
  const fs = shared ? (await import("./sharing.ts")).withSharing(tuned, location, shared.value) : tuned;

  const maxTreeDepth = settings?.getInteger("core.maxTreeDepth");
  const packOptions = { ...options, hash, maxTreeDepth, cache: options.cache ?? usualCache() };
  const extra = env.GIT_ALTERNATE_OBJECT_DIRECTORIES;
  const borrows = extra || (await fs.stat(`${objectDir}/info/alternates`));
  const lending = borrows ? await import("./alternates.ts") : undefined;
  const alternates =
    (await lending?.findAlternates(fs, objectDir, lending.splitAlternates(extra), onWarning)) ?? [];
  const objects = new DirectoryObjectStore(
    fs,
    [
      objectDirectory(fs, objectDir, packOptions),
      ...alternates.map((path) => objectDirectory(fs, path, packOptions)),
    ],
    packOptions,
  );

  const shallow = env.GIT_SHALLOW_FILE || `${commonDir}/shallow`;
  const bare = location.workTree === undefined && format.bare !== false;
  const config: Store["readConfig"] = () => readConfig(fs, { env, location });
  const context = { ...options, objects, bare, readConfig: config };
  const store: DirectoryStore = {
    ...location,
    fs,
    hash,
    refFormat: format.refFormat,
    bare,
    objects,
    refs:
      format.refFormat === "files"
        ? new DirectoryRefStore(fs, location, context)
        : (await import("./reftable-store.ts")).openReftableStore(fs, location, context),
    largeFiles: onDemand(async () =>
      (await import("./large-files.ts")).directoryLargeFiles(fs, commonDir, config),
    ),
    readConfig: config,
    editConfig: (edit) => editConfigFile(fs, `${commonDir}/config`, edit, settings),
    readShallow: () => readShallowFile(fs, shallow, hash),
    updateShallow: (change) => updateShallowFile(fs, shallow, hash, change),
    async readGrafts() {
      const path = env.GIT_GRAFT_FILE ?? `${commonDir}/info/grafts`;
      return (await fs.stat(path))
        ? (await import("./grafts.ts")).readGraftFile(fs, path, hash, onWarning)
        : new Map();
    },
    checkedOutBranches: async () => (await import("./work-trees.ts")).findCheckedOutBranches(fs, commonDir),
    close: () => objects.close(),
  };
  const { findRefHook } = options;
  if (!findRefHook) return store;
  const { withRefHook } = await import("../ref-hook.ts");
  return { ...store, refs: withRefHook(store.refs, async () => findRefHook(store)) };
}
