import { plainBytes } from "@packwire/bytes";
import { createScratchFile } from "@packwire/bytes/node";
import type { DigestBackend } from "./digest.ts";

/** OpenSSL takes less than 2 GiB in one call. */
const LARGEST_UPDATE = 2 ** 30;

/** It takes milliseconds to load, and a program that only reads never hashes. */
let crypto: typeof import("node:crypto") | undefined;

export const backend: DigestBackend = {
  createScratchFile,
  create(hash) {
    crypto ??= process.getBuiltinModule("node:crypto");
    const state = crypto.createHash(hash);
    return {
      update(bytes) {
        let rest = bytes;
        for (; rest.length > LARGEST_UPDATE; rest = rest.subarray(LARGEST_UPDATE)) {
          state.update(rest.subarray(0, LARGEST_UPDATE));
        }
        state.update(rest);
      },
      finish: () => plainBytes(state.digest()),
    };
  },

  digestInto(hash, bytes, target, offset) {
    crypto ??= process.getBuiltinModule("node:crypto");
    // A short string lives on the JavaScript heap, and costs far less than a Buffer.
    const raw = crypto.hash(hash, bytes, "binary");
    for (let i = 0; i < raw.length; i++) target[offset + i] = raw.charCodeAt(i);
  },
};
