import type { PackStorage } from "../engine/pack-storage.ts";
import { type Place, withPacks } from "./manifest.ts";
import { readFamily } from "./sweep.ts";

/** The packs that a manifest names. */
export function manifestPacks(place: Place): PackStorage {
  const { backend, pending } = place;
  return {
    async list() {
      // In this order, since a pack stops being pending once it is in the manifest.
      const waiting = [...pending];
      return [...waiting, ...(await place.read()).packs];
    },
    read: (name, offset, length) => backend.read(place.pathOf(name), offset, length),
    upload: (content) => place.upload("pack", content),
    publish: (added, replaced) =>
      place.change((manifest) =>
        withPacks(
          { ...manifest, packs: manifest.packs.filter(({ name }) => !replaced.includes(name)) },
          added,
        ),
      ),
    publishWithRefs(added) {
      for (const pack of added) pending.add(pack);
      return async () => {
        try {
          if (added.some((pack) => pending.has(pack))) await place.change((manifest) => manifest);
        } finally {
          for (const pack of added) pending.delete(pack);
        }
      };
    },
    async discard(names) {
      for (const name of names) await backend.remove(place.pathOf(name));
    },
    listShared: async () =>
      (await readFamily(backend, place.family)).flatMap(({ place: { id }, manifest }) =>
        id === place.id ? [] : manifest.packs.map(({ name }) => name),
      ),
  };
}
