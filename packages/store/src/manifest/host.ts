// A backend can swap only one manifest at a time, so a name takes two: `names/<name>` points at a repository, and counts
// only while that repository's own manifest lists the name. Each step below leaves a repository under at least one name.

import { compareText, decodeText, encodeText, isGitError } from "@packwire/bytes";
import { PackCache } from "@packwire/packfile";
import {
  checkRepositoryName,
  type Host,
  isRepositoryName,
  nameIsTaken,
  noSuchRepository,
} from "../host/host.ts";
import type { Store } from "../store.ts";
import { type Backend, checkedBackend } from "./backend.ts";
import { Document, randomName } from "./document.ts";
import { checkNotStalled, type Manifest, Place } from "./manifest.ts";
import { type BackendStoreOptions, firstManifest, openManifestStore, withSettledHash } from "./store.ts";
import { sweepFamily } from "./sweep.ts";

export interface BackendHost extends Host {
  /** Removes the files that have been unused since a sweep at least a day ago, and returns how many. */
  sweep(): Promise<number>;
}

interface Pointer {
  readonly repository: string;
}

interface Found {
  readonly place: Place;
  readonly manifest: Manifest;
}

const LISTED_AT_ONCE = 16;

/** Capitals are escaped too, for a backend that is blind to case. */
const escapeName = (name: string): string =>
  Array.from(encodeText(name), (byte) =>
    /[a-z0-9_-]/.test(String.fromCharCode(byte))
      ? String.fromCharCode(byte)
      : `=${byte.toString(16).padStart(2, "0")}`,
  ).join("");
const unescapeName = (text: string): string =>
  decodeText(
    Uint8Array.from(text.match(/=..|./g) ?? [], (part) =>
      part.length > 1 ? Number.parseInt(part.slice(1), 16) : part.charCodeAt(0),
    ),
  );

const emptied = ({ hash, rescues }: Manifest): Manifest => ({
  hash,
  rescues,
  names: [],
  deleted: true,
  config: "",
  shallow: [],
  packs: [],
  tables: [],
});

/** Any number of repositories in one backend, which any number of servers can share. Forks share files. */
export function backendHost(given: Backend, options: BackendStoreOptions = {}): BackendHost {
  const backend = checkedBackend(given);
  const storeOptions = { ...options, cache: options.cache ?? new PackCache() };
  const openFound = ({ place, manifest }: Found): Store => openManifestStore(place, manifest, storeOptions);
  const pointerOf = (name: string): Document<Pointer> =>
    new Document(backend, `names/${escapeName(name)}`, ({ repository }) => /^\w+\/\w+$/.test(repository));

  async function follow(name: string, pointer: Pointer | undefined): Promise<Found | undefined> {
    const place = pointer && new Place(backend, pointer.repository);
    const manifest = await place?.document.read();
    return manifest?.names.includes(name) ? { place: place!, manifest } : undefined;
  }

  const find = async (name: string): Promise<Found | undefined> =>
    isRepositoryName(name) ? follow(name, await pointerOf(name).read()) : undefined;
  const require = async (name: string): Promise<Found> =>
    (await find(name)) ?? Promise.reject(noSuchRepository(name));

  /** Points a name at a repository that lists it already. If the name is another's, `undo` edits that repository. */
  async function claim(name: string, place: Place, undo: (manifest: Manifest) => Manifest): Promise<void> {
    try {
      await pointerOf(name).change(async (pointer) => {
        if (pointer?.repository !== place.id && (await follow(name, pointer))) throw nameIsTaken(name);
        return { repository: place.id };
      });
    } catch (error) {
      if (isGitError(error, "already-exists")) await place.change(undo);
      throw error;
    }
  }

  async function add(
    name: string,
    family: string,
    make: (place: Place) => Promise<Manifest>,
  ): Promise<Store> {
    if (await find(checkRepositoryName(name))) throw nameIsTaken(name);
    const place = new Place(backend, `${family}/${randomName()}`);
    await place.document.change(() => make(place));
    await claim(name, place, emptied);
    return openFound({ place, manifest: await place.read() });
  }

  const without = (manifest: Manifest, name: string): Manifest => ({
    ...manifest,
    names: manifest.names.filter((other) => other !== name),
  });

  return {
    async list() {
      const names = (await backend.list("names/")).map((path) => unescapeName(path.slice("names/".length)));
      const live: string[] = [];
      while (names.length > 0)
        await Promise.all(
          names.splice(0, LISTED_AT_ONCE).map(async (name) => (await find(name)) && live.push(name)),
        );
      return live.sort(compareText);
    },
    create: (name, settings = {}) =>
      add(name, randomName(), (place) => firstManifest(place, [name], settings)),
    open: async (name) => openFound(await require(name)),
    // Whether there is a repository of that name does not matter.
    check: async () => void (await backend.readManifest("names/ready")),
    async locate({ name }) {
      const found = await find(name);
      return found && { key: `${found.place.id} ${found.manifest.hash}`, open: async () => openFound(found) };
    },
    async settleHash(name, hash) {
      const { place } = await require(name);
      await place.change((manifest) => withSettledHash(place, manifest, hash));
    },
    async fork(from, to) {
      const started = Date.now();
      const { place, manifest } = await require(from);
      return add(to, place.family, async () => {
        checkNotStalled(started);
        return { ...manifest, names: [to] };
      });
    },
    async rename(from, to) {
      const { place } = await require(from);
      if (checkRepositoryName(to) === from) return;
      const naming = (name: string, names: (old: readonly string[]) => string[]): Promise<void> =>
        place.change((manifest) => {
          if (!manifest.names.includes(name)) throw noSuchRepository(from);
          return { ...manifest, names: names(manifest.names) };
        });
      await naming(from, (old) => [...new Set([...old, to])]);
      await claim(to, place, (manifest) => without(manifest, to));
      await naming(to, () => [to]);
    },
    async delete(name) {
      const { place } = await require(name);
      await place.change(async (manifest) => {
        if (!manifest.names.includes(name)) throw noSuchRepository(name);
        // A rename that was cut short leaves two names.
        for (const other of without(manifest, name).names)
          if ((await pointerOf(other).read())?.repository === place.id) return without(manifest, name);
        return emptied(manifest);
      });
    },
    async sweep() {
      const families = new Set((await backend.list("repositories/")).map((path) => path.split("/")[1]!));
      let count = 0;
      for (const family of families) count += await sweepFamily(backend, family);
      return count;
    },
  };
}
