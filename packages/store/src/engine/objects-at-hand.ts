import { isGitError } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { type HashAlgorithm, type ObjectId, parseId, writeId } from "@packwire/oid";
import type { ObjectsAtHand } from "../objects.ts";
import type { PackSet } from "./pack-set.ts";
import type { PackPlace } from "./shared-index.ts";

const rawId = /* @__PURE__ */ new Uint8Array(32);

/** Checks an id, and gives it raw at the start of a buffer that the next call writes over. */
export function rawIdOf(id: ObjectId, hash: HashAlgorithm): Uint8Array {
  writeId(parseId(id, hash), rawId, 0);
  return rawId;
}

/** Damage is left for the asynchronous read to meet: it knows how to turn to another copy, and what to say. */
function passOver(error: unknown): undefined {
  if (!isGitError(error)) throw error;
}

/** The synchronous core of reading: what some layers' packs can give with no waiting. */
export class PackedAtHand implements ObjectsAtHand {
  #layers: readonly { readonly packs: PackSet }[];

  constructor(layers: readonly { readonly packs: PackSet }[]) {
    this.#layers = layers;
  }

  has(bytes: Uint8Array, at: number): boolean {
    return this.#find(bytes, at) !== undefined;
  }

  read(bytes: Uint8Array, at: number): RawObject | undefined {
    const place = this.#find(bytes, at);
    try {
      return place?.holder.pack.peekAt(place.offset);
    } catch (error) {
      return passOver(error);
    }
  }

  readHeader(bytes: Uint8Array, at: number): ObjectHeader | undefined {
    const place = this.#find(bytes, at);
    try {
      return place?.holder.pack.peekHeaderAt(place.offset);
    } catch (error) {
      return passOver(error);
    }
  }

  close(): void {
    this.#layers = [];
  }

  #find(bytes: Uint8Array, at: number): PackPlace | undefined {
    try {
      for (const { packs } of this.#layers) {
        const place = packs.peek(bytes, at);
        if (place !== null) return place;
      }
      return undefined;
    } catch (error) {
      return passOver(error);
    }
  }
}
