/** So few files are counted every time. */
const FEW_FILES = 256;
const TRUSTED_MS = 60_000;

/** The size of a set of files that is dear to count once it is large. It may then miss a minute of other processes' changes. */
export class RunningTotal {
  readonly #listSizes: () => Promise<number[]>;
  #added = 0;
  /** `base` is the total less `#added`. */
  #last: Promise<{ base: number; trustedUntil: number }> | undefined;

  constructor(listSizes: () => Promise<number[]>) {
    this.#listSizes = listSizes;
  }

  /** For a new file. */
  add(size: number): void {
    this.#added += size;
  }

  async read(): Promise<number> {
    const last = this.#last;
    const known = await last?.catch(() => undefined);
    if (known && performance.now() < known.trustedUntil) return known.base + this.#added;
    if (this.#last === last) this.#last = this.#count();
    return (await this.#last!).base + this.#added;
  }

  async #count(): Promise<{ base: number; trustedUntil: number }> {
    const before = this.#added;
    const sizes = await this.#listSizes();
    return {
      base: sizes.reduce((sum, size) => sum + size, 0) - before,
      trustedUntil: sizes.length > FEW_FILES ? performance.now() + TRUSTED_MS : 0,
    };
  }
}
