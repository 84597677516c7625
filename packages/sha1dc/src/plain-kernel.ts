import { readUint32 } from "@packwire/bytes";
import { INPUT_SIZE, type Kernel } from "./kernel.ts";
import { type Attack, listAttacks, ROUND_CONSTANTS, rotate } from "./vectors.ts";

function mix(step: number, b: number, c: number, d: number): number {
  const mixed = step < 20 ? d ^ (b & (c ^ d)) : step >= 40 && step < 60 ? (b & c) | (d & (b | c)) : b ^ c ^ d;
  return (mixed + ROUND_CONSTANTS[(step / 20) | 0]!) | 0;
}

/** Takes a state from before one step to before another, in either direction. */
function travel(state: Int32Array, words: Int32Array, from: number, to: number): void {
  let [a, b, c, d, e] = [state[0]!, state[1]!, state[2]!, state[3]!, state[4]!];
  for (let step = from; step < to; step++) {
    const next = (rotate(a, 5) + mix(step, b, c, d) + e + words[step]!) | 0;
    e = d;
    d = c;
    c = rotate(b, 30);
    b = a;
    a = next;
  }
  for (let step = from - 1; step >= to; step--) {
    const last = a;
    a = b;
    b = rotate(c, 2);
    c = d;
    d = e;
    e = (last - rotate(a, 5) - mix(step, b, c, d) - words[step]!) | 0;
  }
  state.set([a, b, c, d, e]);
}

/** The method in plain JavaScript, for where WebAssembly cannot be compiled. */
export function createPlainKernel(): Kernel {
  const attacks = listAttacks();
  const input = new Uint8Array(INPUT_SIZE);
  const state = new Int32Array(5);
  const working = new Int32Array(5);
  const words = new Int32Array(80);

  /** Whether the block that this attack would pair with the last one, from its own start, ends in the same value. */
  function collides({ conditions, difference, meetingStep }: Attack): boolean {
    for (const [word, bit, otherWord, otherBit, differ] of conditions) {
      if ((((words[word]! >>> bit) ^ (words[otherWord]! >>> otherBit)) & 1) !== differ) return false;
    }
    const twin = words.map((word, step) => word ^ difference[step]!);
    const start = working.slice();
    travel(start, words, 80, meetingStep);
    const end = start.slice();
    travel(start, twin, meetingStep, 0);
    travel(end, twin, meetingStep, 80);
    return state.every((word, i) => word === ((start[i]! + end[i]!) | 0));
  }

  function run(blocks: number): boolean {
    let found = false;
    for (let block = 0; block < blocks; block++) {
      for (let i = 0; i < 16; i++) words[i] = readUint32(input, block * 64 + i * 4);
      for (let i = 16; i < 80; i++)
        words[i] = rotate(words[i - 3]! ^ words[i - 8]! ^ words[i - 14]! ^ words[i - 16]!, 1);
      working.set(state);
      travel(working, words, 0, 80);
      for (let i = 0; i < 5; i++) state[i]! += working[i]!;
      found ||= attacks.some(collides);
    }
    return found;
  }
  return { input, state, run };
}
