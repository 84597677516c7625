// A backend can swap only one manifest at a time, so a name takes two: `names/<name>` points at a repository, and counts
// only while that repository's own manifest lists the name. Each step below leaves a repository under at least one name.

import { compareText, decodeText, encodeText, isGitError, LruCache } from "@packwire/bytes";
import { PackCache } from "@packwire/packfile";
import {
  checkRepositoryName,
  type Host,
  type HostedRepository,
  isRepositoryName,
  nameIsTaken,
  noSuchRepository,
} from "../host/host.ts";
import type { Store } from "../store.ts";
import { type Backend, checkedBackend } from "./backend.ts";
import { Document, randomName } from "./document.ts";
import { manifestFileLocks } from "./file-locks.ts";
import { checkNotStalled, emptied, emptyManifest, type Manifest, Place } from "./manifest.ts";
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

/** A repository that requests have been served from. */
interface Served {
  readonly place: Place;
  /** A store is kept up to date through its own `place`, so each of those has its own key. */
  readonly key: string;
}

const LISTED_AT_ONCE = 16;
const MOST_SERVED = 128;
/** What each counts for, in a cache that goes by bytes. */
const SERVED_WEIGHT = 16_384;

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

  const served = new LruCache<string, Served>(MOST_SERVED * SERVED_WEIGHT);

  function hosted(name: string, { place, key }: Served, manifest: Manifest): HostedRepository {
    async function open(): Promise<Store> {
      const store = openManifestStore(place, manifest, storeOptions);
      async function refresh(): Promise<void> {
        store.objects.expectNewPacks();
        const now = await place.refresh();
        if (!now?.names.includes(name) || now.hash !== manifest.hash) throw noSuchRepository(name);
      }
      return { ...store, refresh };
    }
    return { key: `${key} ${manifest.hash}`, open };
  }

  /** A name that has been served costs one read, of the repository's own manifest. */
  async function locate(name: string, maxAge: number | undefined): Promise<HostedRepository | undefined> {
    if (served.get(name)?.place.holds.hasLapsed) served.delete(name);
    const known = served.get(name);
    const seen = known && ((maxAge && known.place.document.recall(maxAge)) || (await known.place.refresh()));
    // With two names a rename is under way, and only the pointer says whether this one counts.
    if (known && seen?.names.length === 1 && seen.names[0] === name) return hosted(name, known, seen);
    const id = isRepositoryName(name) ? (await pointerOf(name).read())?.repository : undefined;
    if (!id) return undefined;
    const other = served.get(name);
    const entry = other?.place.id === id ? other : { place: new Place(backend, id, true), key: randomName() };
    served.set(name, entry, SERVED_WEIGHT);
    const manifest = await entry.place.refresh();
    return manifest?.names.includes(name) ? hosted(name, entry, manifest) : undefined;
  }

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

  async function add(name: string, family: string, make: (place: Place) => Promise<void>): Promise<Store> {
    if (await find(checkRepositoryName(name))) throw nameIsTaken(name);
    const place = new Place(backend, `${family}/${randomName()}`);
    await make(place);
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
      add(name, randomName(), (place) => place.document.change(() => firstManifest(place, [name], settings))),
    open: async (name) => openFound(await require(name)),
    // Whether there is a repository of that name does not matter.
    check: async () => void (await backend.readManifest("names/ready")),
    locate: ({ name, maxAge }) => locate(name, maxAge),
    async settleHash(name, hash) {
      const { place } = await require(name);
      await place.change((manifest) => withSettledHash(place, manifest, hash));
    },
    async fork(from, to) {
      const { place: source, manifest } = await require(from);
      return add(to, source.family, async (place) => {
        // It is in the family before it reads its source, so that no sweep can miss the files that it comes to name.
        const forking = Date.now();
        await place.document.change(() => ({ ...emptyManifest(manifest.hash), forking }));
        await place.change(async () => {
          checkNotStalled(forking);
          return { ...(await source.read()), names: [to] };
        });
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
      served.delete(from);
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
      served.delete(name);
      // Nothing reads them again, so a failure here costs only their space.
      if (place.document.recall(Infinity)?.deleted)
        await manifestFileLocks(place)
          .change((locks) => (locks.length > 0 ? [] : locks))
          .catch(() => {});
    },
    async sweep() {
      const families = new Set((await backend.list("repositories/")).map((path) => path.split("/")[1]!));
      let count = 0;
      for (const family of families) count += await sweepFamily(backend, family);
      return count;
    },
  };
}
