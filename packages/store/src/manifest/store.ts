import { decodeText, encodeText, GitError } from "@packwire/bytes";
import { Config, ConfigFile } from "@packwire/config";
import { type HashAlgorithm, parseId } from "@packwire/oid";
import type { PackOptions } from "@packwire/packfile";
import type { LocalCacheOptions } from "../engine/open-pack.ts";
import { createObjectStore, type PackedObjectStore } from "../engine/packed-objects.ts";
import { type CreateRepositoryOptions, startingPoint } from "../host/host.ts";
import { closeHash, PROVISIONAL } from "../host/provisional.ts";
import type { IdentityOptions } from "../identity.ts";
import { listRefs } from "../reftables.ts";
import type { Store } from "../store.ts";
import { type Backend, checkedBackend } from "./backend.ts";
import { manifestDownloads } from "./downloads.ts";
import { manifestFileLocks } from "./file-locks.ts";
import { manifestLargeFiles } from "./large-files.ts";
import { emptyManifest, type Manifest, Place } from "./manifest.ts";
import { manifestPacks } from "./packs.ts";
import { manifestRefs } from "./refs.ts";
import { ManifestTables } from "./tables.ts";

export interface BackendStoreOptions extends PackOptions, LocalCacheOptions, IdentityOptions {}

/** Where the one repository of `createStore` is. */
const SOLE_ID = "main/main";

/** An empty repository, whose `HEAD` names its first branch. */
export function firstManifest(
  place: Place,
  names: readonly string[],
  options: CreateRepositoryOptions,
): Promise<Manifest> {
  const { hash, head } = startingPoint(options);
  const config = options.provisional
    ? decodeText(new ConfigFile().set(PROVISIONAL, options.provisional).encode())
    : "";
  return new ManifestTables(place).append(
    { ...emptyManifest(hash), names, config },
    { refs: [{ name: "HEAD", value: { target: head } }], clearedLogs: [], logs: [] },
  );
}

/** For `Host.settleHash`. The records of `HEAD` and the large files hold no ids, so they can move to a table of any hash. */
export async function withSettledHash(
  place: Place,
  manifest: Manifest,
  hash: HashAlgorithm,
): Promise<Manifest> {
  const file = new ConfigFile(encodeText(manifest.config));
  if (!closeHash(file)) return manifest;
  const settled = { ...manifest, config: decodeText(file.encode()) };
  if (hash === manifest.hash || manifest.packs.length > 0) return settled;
  const stack = new ManifestTables(place);
  const refs = listRefs(await stack.open(manifest), "");
  if (refs.some(({ value }) => "id" in value)) return settled;
  const config = decodeText(file.set("extensions.objectformat", hash).encode());
  return stack.append({ ...manifest, config, hash, tables: [] }, { refs, clearedLogs: [], logs: [] });
}

export function openManifestStore(
  place: Place,
  { hash }: Manifest,
  options: BackendStoreOptions,
): Store & { readonly objects: PackedObjectStore } {
  const objects = createObjectStore(manifestPacks(place), { ...options, hash });
  const stack = new ManifestTables(place);
  const configOf = ({ config }: Manifest): ConfigFile => new ConfigFile(encodeText(config));
  const readConfig = async (): Promise<Config> =>
    new Config(configOf(await place.read()).entries.map((entry) => ({ ...entry, scope: "local" })));

  return {
    hash,
    bare: true,
    objects,
    refs: manifestRefs(place, stack, { ...options, objects, bare: true, readConfig }),
    downloads: manifestDownloads(place),
    largeFiles: manifestLargeFiles(place, stack),
    fileLocks: manifestFileLocks(place),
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
