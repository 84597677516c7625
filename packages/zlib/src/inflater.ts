import { GitError } from "@packwire/bytes";
import { backend } from "#backend";
import type { InflateState } from "./backend/backend.ts";

/** Inflates zlib streams piece by piece, into buffers that the caller owns. */
export interface Inflater {
  /** Where the last `run` stopped in its input. Once `done`, this is the first byte after the stream. */
  readonly inputPosition: number;
  /** Where the last `run` stopped in its output. What lies beyond may have been overwritten. */
  readonly outputPosition: number;
  /** Turns true in the first `run` that has both input and output to spare. */
  readonly done: boolean;
  /** Inflates until the stream ends, the input is used up or the output is full. */
  run(input: Uint8Array, inputStart: number, output: Uint8Array, outputStart: number): void;
  /** Says that there is no more input and that all output was taken. Throws unless the stream is complete. */
  finish(): void;
  /** Gets ready for another stream. */
  reset(): void;
  close(): void;
}

const MOST_IDLE_STATES = 4;
const idleStates: InflateState[] = [];

/** Cheap enough to call for every object: closed inflaters leave their state for the next one. */
export function createInflater(): Inflater {
  return new PooledInflater();
}

class PooledInflater implements Inflater {
  inputPosition = 0;
  outputPosition = 0;
  done = false;
  #state: InflateState | undefined = idleStates.pop() ?? backend.createInflateState();

  run(input: Uint8Array, inputStart: number, output: Uint8Array, outputStart: number): void {
    const state = this.#state;
    if (!state) throw new GitError("invalid-argument", "the inflater is closed");
    // Node aborts the process on a range that is out of bounds.
    if (!isPosition(inputStart, input) || !isPosition(outputStart, output)) {
      throw new GitError("invalid-argument", "the inflater's start position is outside its buffer");
    }
    this.inputPosition = inputStart;
    this.outputPosition = outputStart;
    if (outputStart === output.length) return;
    const complaint = state.run(input, inputStart, output, outputStart);
    if (complaint !== undefined) throw new GitError("corrupt-zlib", `corrupt zlib stream: ${complaint}`);
    this.inputPosition = input.length - state.inputLeft;
    this.outputPosition = output.length - state.outputLeft;
    // Node does not pass on zlib's end-of-stream status, but nothing else leaves both buffers unfinished.
    this.done = state.inputLeft > 0 && state.outputLeft > 0;
  }

  finish(): void {
    if (this.done) return;
    // A complete stream leaves a further byte unread. Any other takes it, or objects to it.
    const complaint = this.#state?.run(new Uint8Array(1), 0, new Uint8Array(1), 0);
    this.done = complaint === undefined && this.#state?.inputLeft === 1 && this.#state.outputLeft === 1;
    if (!this.done) throw new GitError("corrupt-zlib", "the zlib stream ends early");
  }

  reset(): void {
    this.#state?.reset();
    this.done = false;
  }

  close(): void {
    if (!this.#state) return;
    this.#state.reset();
    if (idleStates.length < MOST_IDLE_STATES) idleStates.push(this.#state);
    else this.#state.close();
    this.#state = undefined;
  }
}

function isPosition(position: number, bytes: Uint8Array): boolean {
  return position >>> 0 === position && position <= bytes.length && bytes.length < 2 ** 32;
}
