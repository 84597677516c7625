import { readRange } from "@packwire/bytes";
import type { Backend } from "./backend.ts";

/** A backend that lasts as long as the process does. */
export function memoryBackend(): Backend {
  const files = new Map<string, Uint8Array>();
  const manifests = new Map<string, { content: Uint8Array; version: string }>();
  let swaps = 0;
  return {
    write: async (name, content) => void files.set(name, await readRange(content, 0, content.size)),
    read: async (name, offset, length) => files.get(name)?.slice(offset, offset + length),
    list: async (prefix) => [...files.keys(), ...manifests.keys()].filter((name) => name.startsWith(prefix)),
    remove: async (name) => void files.delete(name),
    readManifest: async (name) => manifests.get(name),
    async swapManifest(name, content, version) {
      if (manifests.get(name)?.version !== version) return undefined;
      manifests.set(name, { content, version: String(++swaps) });
      return String(swaps);
    },
  };
}
