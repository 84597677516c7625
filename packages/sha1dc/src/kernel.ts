/** Compresses whole blocks. It keeps nothing between calls, so every hasher on a thread shares one. */
export interface Kernel {
  /** Where the blocks go. */
  readonly input: Uint8Array;
  /** The chaining value, which `run` updates. */
  readonly state: Int32Array;
  /** Whether any of the blocks is the last of a collision attack. */
  run(blocks: number): boolean;
}

export const INPUT_SIZE: number = 32 * 1024;
