import { readRange, toByteStream } from "@packwire/bytes";
import { idFromBytes, idLength } from "@packwire/oid";
import type { DownloadStore } from "../downloads.ts";
import { scratchFor } from "../engine/scratch-space.ts";
import { birthOf, checkNotStalled, type Place } from "./manifest.ts";

/** Undefined if the backend has no links. */
export function manifestDownloads(place: Place): DownloadStore | undefined {
  const { link } = place.backend;
  if (!link) return undefined;
  return {
    async find(kind) {
      const stored = (await place.read()).downloads?.[kind];
      return stored && { ...stored, link: (seconds) => link(place.pathOf(stored.name), seconds) };
    },
    async write(kind, { branch, tip }, content) {
      const { hash, prunes } = await place.read();
      const file = await scratchFor();
      try {
        for await (const chunk of toByteStream(content)) await file.write(chunk);
        const { size } = file;
        const checksum = idFromBytes(await readRange(file, size - idLength(hash), idLength(hash)));
        const name = await place.upload("download", file);
        const download = { name, branch, tip, checksum, size, time: Math.floor(Date.now() / 1000) };
        await place.change((manifest) => {
          checkNotStalled(birthOf(name));
          // It may hold what a prune has dropped since.
          if (manifest.prunes !== prunes) return manifest;
          return { ...manifest, downloads: { ...manifest.downloads, [kind]: download } };
        });
      } finally {
        await file.close();
      }
    },
  };
}
