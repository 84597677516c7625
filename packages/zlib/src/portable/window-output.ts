const WINDOW_SIZE = 32 * 1024;
const ADLER_MODULUS = 65_521;
/** So many bytes can be summed before Adler-32's larger sum passes 31 bits. */
const ADLER_RUN = 3800;

/** Fills one buffer after another. Of the earlier ones it keeps what a match can reach, and their checksum. */
export class WindowOutput {
  bytes: Uint8Array = new Uint8Array(0);
  /** Where this stream's bytes start in the buffer, and where they end. */
  start = 0;
  position = 0;
  /** How many bytes went before `start`. */
  earlier = 0;
  adler = 1;
  readonly #window = new Uint8Array(WINDOW_SIZE);

  get room(): number {
    return this.bytes.length - this.position;
  }

  /** Writes again the byte that lies so far back. */
  repeat(distance: number): void {
    const from = this.position - distance;
    this.bytes[this.position++] =
      from >= this.start
        ? this.bytes[from]!
        : this.#window[(this.earlier + from - this.start) % WINDOW_SIZE]!;
  }

  /** Adds what the buffer has been given to the checksum and, if more is to come, to the window. */
  settle(isLast: boolean): void {
    const { bytes, start, position } = this;
    let low = this.adler & 0xffff;
    let high = this.adler >>> 16;
    for (let at = start; at < position; low %= ADLER_MODULUS, high %= ADLER_MODULUS) {
      for (const end = Math.min(at + ADLER_RUN, position); at < end; at++) {
        low += bytes[at]!;
        high += low;
      }
    }
    this.adler = (high << 16) | low;
    this.earlier += position - start;
    this.start = position;
    if (isLast || start === position) return;
    const recent = bytes.subarray(Math.max(start, position - WINDOW_SIZE), position);
    const place = (this.earlier - recent.length) % WINDOW_SIZE;
    this.#window.set(recent.subarray(0, WINDOW_SIZE - place), place);
    this.#window.set(recent.subarray(WINDOW_SIZE - place));
  }
}
