import { GitError } from "@packwire/bytes";
import { INPUT_SIZE, type Kernel } from "./kernel.ts";
import { createPlainKernel } from "./plain-kernel.ts";
import { createWasmKernel } from "./wasm-kernel.ts";

/** An incremental hash. */
export interface Sha1dc {
  update(bytes: Uint8Array): void;
  /** The raw hash. Call it once, last. Fails with `collision` if the input is one half of a collision attack. */
  finish(): Uint8Array;
}

const INITIAL = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0];

export class Hasher implements Sha1dc {
  readonly #kernel: Kernel;
  readonly #state = new Int32Array(INITIAL);
  /** The start of a block that is not yet full. */
  readonly #tail = new Uint8Array(64);
  #length = 0;
  #attacked = false;

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
  }

  update(bytes: Uint8Array): void {
    const { input } = this.#kernel;
    for (let position = 0; position < bytes.length; ) {
      const held = this.#length % 64;
      const part =
        position === 0 && bytes.length <= INPUT_SIZE - held
          ? bytes
          : bytes.subarray(position, position + INPUT_SIZE - held);
      const filled = held + part.length;
      input.set(this.#tail);
      input.set(part, held);
      this.#compress(filled >> 6);
      for (let i = 0, start = filled & ~63; start + i < filled; i++) this.#tail[i] = input[start + i]!;
      this.#length += part.length;
      position += part.length;
    }
  }

  finish(): Uint8Array {
    const { input } = this.#kernel;
    const held = this.#length % 64;
    const end = held < 56 ? 64 : 128;
    input.set(this.#tail);
    input.fill(0, held, end)[held] = 0x80;
    for (let bits = this.#length * 8, at = end - 1; bits > 0; bits = Math.floor(bits / 256))
      input[at--] = bits % 256;
    this.#compress(end >> 6);

    const digest = new Uint8Array(20);
    for (let i = 0; i < 20; i++) digest[i] = this.#state[i >> 2]! >>> (24 - (i & 3) * 8);
    if (!this.#attacked) return digest;
    const hex = Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
    throw new GitError("collision", `SHA-1 appears to be part of a collision attack: ${hex}`);
  }

  #compress(blocks: number): void {
    if (blocks === 0) return;
    const kernel = this.#kernel;
    kernel.state.set(this.#state);
    if (kernel.run(blocks)) this.#attacked = true;
    this.#state.set(kernel.state);
  }
}

let shared: Kernel | undefined;

/** SHA-1 in pieces, with collision detection. */
export function createSha1dc(): Sha1dc {
  try {
    shared ??= createWasmKernel();
  } catch {
    shared = createPlainKernel();
  }
  return new Hasher(shared);
}

/** The SHA-1 of `bytes`, raw. Fails with `collision` if they are one half of a collision attack. */
export function sha1dc(bytes: Uint8Array): Uint8Array {
  const hasher = createSha1dc();
  hasher.update(bytes);
  return hasher.finish();
}
