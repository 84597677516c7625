import { sha1 } from "@noble/hashes/legacy.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { MemoryFile } from "@packwire/bytes";
import type { DigestBackend } from "./digest.ts";

const functions = { sha1, sha256 };

export const backend: DigestBackend = {
  createScratchFile: async () => new MemoryFile(),
  create(hash) {
    const state = functions[hash].create();
    return { update: (bytes) => void state.update(bytes), finish: () => state.digest() };
  },

  digestInto(hash, bytes, target, offset) {
    target.set(functions[hash](bytes), offset);
  },
};
