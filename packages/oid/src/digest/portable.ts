import { sha1 } from "@noble/hashes/legacy.js";
import { sha256 } from "@noble/hashes/sha2.js";
import type { Hash } from "@noble/hashes/utils.js";
import { MemoryFile } from "@packwire/bytes";
import type { DigestBackend } from "./digest.ts";

const functions = { sha1, sha256 };

/** Setting up a state costs more than hashing a typical object, so one is reset from a blank one. */
function reusing<State extends Hash<State>>(
  create: () => State,
): (bytes: Uint8Array, result: Uint8Array) => void {
  let blank: State | undefined;
  let state: State | undefined;
  return (bytes, result) => {
    blank ??= create();
    state = blank._cloneInto(state);
    state.update(bytes).digestInto(result);
  };
}

const digests = {
  sha1: /* @__PURE__ */ reusing(() => sha1.create()),
  sha256: /* @__PURE__ */ reusing(() => sha256.create()),
};

export const backend: DigestBackend = {
  createScratchFile: async () => new MemoryFile(),
  create(hash) {
    const state = functions[hash].create();
    return { update: (bytes) => void state.update(bytes), finish: () => state.digest() };
  },

  digestInto(hash, bytes, target, offset) {
    digests[hash](bytes, target.subarray(offset));
  },
};
