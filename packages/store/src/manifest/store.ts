import { decodeText, encodeText, GitError } from "@packwire/bytes";
import { Config, ConfigFile } from "@packwire/config";
import { parseId } from "@packwire/oid";
import type { PackOptions } from "@packwire/packfile";
import { createObjectStore } from "../engine/packed-objects.ts";
import { type CreateRepositoryOptions, startingPoint } from "../host/host.ts";
import type { IdentityOptions } from "../identity.ts";
import type { Store } from "../store.ts";
import { type Backend, checkedBackend } from "./backend.ts";
import { manifestLargeFiles } from "./large-files.ts";
import { type Manifest, Place } from "./manifest.ts";
import { manifestPacks } from "./packs.ts";
import { manifestRefs } from "./refs.ts";
import { ManifestTables } from "./tables.ts";

export interface BackendStoreOptions extends PackOptions, IdentityOptions {}

/** Where the one repository of `createStore` is. */
const SOLE_ID = "main/main";

/** An empty repository, whose `HEAD` names its first branch. */
export function firstManifest(
  place: Place,
  names: readonly string[],
  options: CreateRepositoryOptions,
): Promise<Manifest> {
  const { hash, head } = startingPoint(options);
  return new ManifestTables(place).append(
    { hash, names, config: "", shallow: [], packs: [], tables: [] },
    { refs: [{ name: "HEAD", value: { target: head } }], clearedLogs: [], logs: [] },
  );
}

export function openManifestStore(place: Place, { hash }: Manifest, options: BackendStoreOptions): Store {
  const objects = createObjectStore(manifestPacks(place), { ...options, hash });
  const stack = new ManifestTables(place);
  const configOf = ({ config }: Manifest): ConfigFile => new ConfigFile(encodeText(config));
  const readConfig = async (): Promise<Config> =>
    new Config(configOf(await place.read()).entries.map((entry) => ({ ...entry, scope: "local" })));

  return {
    hash,
    bare: true,
    objects,
    refs: manifestRefs(place, stack, { ...options, objects, bare: true, readConfig }, () =>
      objects.expectNewPacks(),
    ),
    largeFiles: manifestLargeFiles(place, stack),
    readConfig,
    editConfig: (edit) =>
      place.change((manifest) => {
        const file = configOf(manifest);
        edit(file);
        const config = decodeText(file.encode());
        return config === manifest.config ? manifest : { ...manifest, config };
      }),
    readShallow: async () => [...(await place.read()).shallow],
    async updateShallow({ add = [], remove = [] }) {
      if (add.length + remove.length === 0) return;
      await place.change((manifest) => {
        const ids = new Set([...manifest.shallow, ...add.map((id) => parseId(id, hash))]);
        for (const id of remove) ids.delete(id);
        return { ...manifest, shallow: [...ids].sort() };
      });
    },
    checkedOutBranches: async () => [],
    close: () => objects.close(),
  };
}

/** A whole store in a backend, which is made empty if it is not there yet. For many in one backend, see `backendHost`. */
export async function createStore(
  backend: Backend,
  options: CreateRepositoryOptions & BackendStoreOptions = {},
): Promise<Store> {
  const place = new Place(checkedBackend(backend), SOLE_ID);
  await place.document.change((manifest) => manifest ?? firstManifest(place, [], options));
  const manifest = await place.read();
  if (options.hash && options.hash !== manifest.hash)
    throw new GitError("already-exists", `the backend already holds a ${manifest.hash} repository`);
  return openManifestStore(place, manifest, options);
}
