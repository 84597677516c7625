import { readUint32 } from "./arrays.ts";
import { GitError, type GitErrorCode } from "./error.ts";

/** A cursor over big-endian binary data. Reading past the end is a `GitError` with the given code. */
export class ByteReader {
  position = 0;
  readonly #bytes: Uint8Array;
  readonly #code: GitErrorCode;
  readonly #what: string;

  /** `what` names the data in messages. */
  constructor(bytes: Uint8Array, code: GitErrorCode, what: string) {
    this.#bytes = bytes;
    this.#code = code;
    this.#what = what;
  }

  get remaining(): number {
    return this.#bytes.length - this.position;
  }

  uint8(): number {
    return this.#bytes[this.#advance(1)]!;
  }

  uint16(): number {
    return (this.uint8() << 8) | this.uint8();
  }

  uint32(): number {
    return readUint32(this.#bytes, this.#advance(4));
  }

  /** A view of the next `length` bytes. */
  bytes(length: number): Uint8Array {
    return this.#bytes.subarray(this.#advance(length), this.position);
  }

  /** A view of the bytes before the next `terminator`, which is consumed too. */
  until(terminator: number): Uint8Array {
    const end = this.#bytes.indexOf(terminator, this.position);
    if (end < 0) throw this.error("ends early");
    return this.#bytes.subarray(this.#advance(end + 1 - this.position), end);
  }

  /** An error that names the data and the current position. */
  error(problem: string): GitError {
    return new GitError(this.#code, `${this.#what} ${problem} at byte ${this.position}`);
  }

  #advance(length: number): number {
    if (length > this.remaining) throw this.error("ends early");
    this.position += length;
    return this.position - length;
  }
}
