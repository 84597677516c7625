import type { PackStorage } from "../engine/pack-storage.ts";
import { checkNotStalled, LONGEST_WRITE_MS, type Place, withPacks } from "./manifest.ts";
import { readFamily, sweepFamily } from "./sweep.ts";

/** The packs that a manifest names. */
export function manifestPacks(place: Place): PackStorage {
  const { backend, pending, holds } = place;
  return {
    async list(_known, isAfterMiss) {
      if (isAfterMiss) await place.settle();
      // In this order, since a pack stops being pending once it is in the manifest.
      const waiting = [...pending];
      const { packs, prunes } = await place.read();
      return [...waiting, ...packs, ...holds.review(prunes, packs, waiting).packs];
    },
    read: (name, offset, length) => backend.read(place.pathOf(name), offset, length),
    upload: (content) => place.upload("pack", content),
    publish: (added) => place.change((manifest) => withPacks(manifest, added)),
    async replace(added, replaced, pruning) {
      let isMade = false;
      await place.change(async (manifest) => {
        const gone = new Set(replaced);
        const packs = manifest.packs.filter(({ name }) => !gone.has(name));
        isMade =
          packs.length + gone.size === manifest.packs.length &&
          (!pruning || (holds.isEmpty && (await pruning.isSafe())));
        // A download may hold what is being dropped.
        const counted = pruning ? { prunes: (manifest.prunes ?? 0) + 1, downloads: undefined } : {};
        return isMade ? withPacks({ ...manifest, packs, ...counted }, added) : manifest;
      });
      return isMade;
    },
    async hold() {
      const since = Date.now();
      const end = holds.add(since + LONGEST_WRITE_MS);
      return { confirm: async () => checkNotStalled(since), release: async () => end() };
    },
    sweep: async () => void (await sweepFamily(backend, place.family)),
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
