import {
  assemble,
  type Code,
  call,
  choose,
  constant,
  countTrailingZeros,
  get,
  i32,
  lanes,
  load,
  loadLanes,
  type Routine,
  set,
  shuffle,
  store,
  storeLanes,
  when,
  whileTrue,
} from "./assembler.ts";
import { INPUT_SIZE, type Kernel } from "./kernel.ts";
import { type Attack, type Condition, listAttacks, ROUND_CONSTANTS } from "./vectors.ts";

// The rounds of one block depend on those of the last, but its message schedule does not. So four blocks are
// expanded and tested for the attacks' conditions side by side, and then compressed one at a time.

/** Addresses. A row of `SCHEDULE` is one word of four blocks. */
const STATE = 0;
const SAVED: Readonly<Record<number, number>> = { 58: 32, 65: 64 };
const SUSPECTS = 96;
const SCHEDULE = 128;
const DIFFERENCES = 2048;
const INPUT = 16_384;

const ZERO = constant(0);
const FIVE = [0, 1, 2, 3, 4];
const range = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, i) => from + i);
const rotl = (value: Code, bits: number): Code => i32.rotl(value, constant(bits));

/** The locals that hold a, b, c, d and e before a step. They take turns, so nothing is moved. */
function registers(step: number): [number, number, number, number, number] {
  return FIVE.map((i) => 2 + ((i + 80 - step) % 5)) as [number, number, number, number, number];
}

/** All that a step adds to e, with what depends on the last step's result last. */
function increment(step: number, word: Code): Code[] {
  const [a, b, c, d] = registers(step).map(get) as [Code, Code, Code, Code];
  const round = Math.floor(step / 20);
  const mixed =
    round === 0
      ? [i32.xor(i32.and(i32.xor(c, d), b), d)]
      : round === 2
        ? [i32.and(c, d), i32.and(i32.xor(c, d), b)]
        : [i32.xor(c, d, b)];
  return [word, constant(ROUND_CONSTANTS[round]!), ...mixed, rotl(a, 5)];
}

function forward(step: number, word: Code): Code {
  const [, b, , , e] = registers(step);
  return [set(e, i32.add(get(e), ...increment(step, word))), set(b, rotl(get(b), 30))];
}

function backward(step: number, word: Code): Code {
  const [, b, , , e] = registers(step);
  return [set(b, rotl(get(b), 2)), set(e, i32.sub(get(e), ...increment(step, word)))];
}

const restore = (step: number, address: number): Code =>
  registers(step).map((local, i) => set(local, load(ZERO, address + i * 4)));
/** The word of the block whose lane's offset is the first parameter. */
const wordAt = (step: number): Code => load(get(0), SCHEDULE + step * 16);

/** (lane, attack's difference): whether the attack's other block ends in the same chaining value. */
function recompress(meeting: number): Routine {
  const twin = (step: number): Code => i32.xor(wordAt(step), load(get(1), DIFFERENCES + step * 4));
  const body = [
    restore(meeting, SAVED[meeting]!),
    range(0, meeting)
      .reverse()
      .map((step) => backward(step, twin(step))),
    FIVE.map((i) => set(7 + i, get(2 + i))),
    restore(meeting, SAVED[meeting]!),
    range(meeting, 80).map((step) => forward(step, twin(step))),
    i32.and(
      constant(1),
      ...FIVE.map((i) => i32.equal(i32.add(get(2 + i), get(7 + i)), load(ZERO, STATE + i * 4))),
    ),
  ];
  return { integers: 10, vectors: 0, body };
}

/** (lane, suspected attacks): compresses one block, and says whether any of those attacks made it. */
function compress(attacks: readonly Attack[]): Routine {
  const [attack, found] = [7, 8];
  const late = attacks.reduce(
    (mask, { meetingStep }, index) => mask | (Number(meetingStep === 65) << index),
    0,
  );
  const args = [get(0), i32.mul(get(attack), constant(320))];
  const body = [
    restore(0, STATE),
    range(0, 80).map((step) => [
      step in SAVED ? registers(step).map((local, i) => store(ZERO, SAVED[step]! + i * 4, get(local))) : [],
      forward(step, wordAt(step)),
    ]),
    FIVE.map((i) => store(ZERO, STATE + i * 4, i32.add(load(ZERO, STATE + i * 4), get(2 + i)))),
    whileTrue(
      get(1),
      set(attack, countTrailingZeros(get(1))),
      set(
        found,
        i32.or(
          get(found),
          choose(
            i32.and(i32.shr(constant(late), get(attack)), constant(1)),
            call(1, ...args),
            call(0, ...args),
          ),
        ),
      ),
      set(1, i32.and(get(1), i32.sub(get(1), constant(1)))),
    ),
    get(found),
  ];
  return { integers: 7, vectors: 0, body };
}

/** (address): fills `SCHEDULE` from four blocks, and `SUSPECTS` with a bit for each attack whose conditions hold. */
function expand(attacks: readonly Attack[]): Routine {
  const row = (step: number): Code => loadLanes(ZERO, SCHEDULE + step * 16);
  const words = (...picked: number[]): number[] => picked.flatMap((word) => range(word * 4, word * 4 + 4));
  const swapped = (...picked: number[]): number[] =>
    picked.flatMap((word) => range(word * 4, word * 4 + 4).reverse());
  const transpose = range(0, 4).map((quarter) => {
    const block = (lane: number): Code => loadLanes(get(0), INPUT + lane * 64 + quarter * 16);
    return [0, 2].map((half) => [
      [0, 1].map((pair) =>
        set(
          2 + pair,
          shuffle(block(pair * 2), block(pair * 2 + 1), words(half, half + 4, half + 1, half + 5)),
        ),
      ),
      [0, 1].map((i) =>
        storeLanes(
          ZERO,
          SCHEDULE + (quarter * 4 + half + i) * 16,
          shuffle(get(2), get(3), swapped(i * 2, i * 2 + 1, i * 2 + 4, i * 2 + 5)),
        ),
      ),
    ]);
  });
  const expansion = range(16, 80).map((step) => [
    set(2, lanes.xor(row(step - 16), row(step - 14), row(step - 8), row(step - 3))),
    storeLanes(
      ZERO,
      SCHEDULE + step * 16,
      lanes.or(lanes.add(get(2), get(2)), lanes.shr(get(2), constant(31))),
    ),
  ]);
  return {
    integers: 0,
    vectors: 3,
    body: [
      transpose,
      expansion,
      attacks.map((attack) => screen(attack, row)).reverse(),
      storeLanes(ZERO, SUSPECTS, get(4)),
      ZERO,
    ],
  };
}

/** Shifts into local 4 a bit that is set if all of the attack's conditions hold. */
function screen({ conditions }: Attack, row: (step: number) => Code): Code {
  // Each condition is worked out in the top bit of a lane.
  const top = (word: number, bit: number): Code =>
    bit === 31 ? row(word) : lanes.shl(row(word), constant(31 - bit));
  const differing = ([word, bit, otherWord, otherBit]: Condition): Code =>
    bit === otherBit
      ? lanes.shl(lanes.xor(row(word), row(otherWord)), constant(31 - bit))
      : lanes.xor(top(word, bit), top(otherWord, otherBit));
  const ordered = conditions.toSorted((a, b) => b[4] - a[4]);
  const holds = ordered
    .slice(1)
    .reduce(
      (sofar, condition) => (condition[4] ? lanes.and : lanes.andNot)(sofar, differing(condition)),
      differing(ordered[0]!),
    );
  return set(4, lanes.or(lanes.add(get(4), get(4)), lanes.shr(holds, constant(31))));
}

/** (address, blocks): whether any of the blocks is an attack's. */
function run(): Routine {
  const [lane, found] = [2, 3];
  const body = [
    whileTrue(
      get(1),
      set(lane, i32.and(i32.shr(get(0), constant(4)), constant(12))),
      when(i32.equal(get(lane), ZERO), set(lane, call(3, get(0), ZERO))),
      set(found, i32.or(get(found), call(2, get(lane), load(get(lane), SUSPECTS)))),
      set(0, i32.add(get(0), constant(64))),
      set(1, i32.sub(get(1), constant(1))),
    ),
    get(found),
  ];
  return { integers: 2, vectors: 0, body };
}

/** The part of the platform's API that is used. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (
    module: object,
  ) => { exports: { memory: { buffer: ArrayBuffer }; run(address: number, blocks: number): number } };
};

/** Throws where WebAssembly or its SIMD is missing, or where a page or a worker may not compile code. */
export function createWasmKernel(): Kernel {
  const attacks = listAttacks();
  const module = new WebAssembly.Module(
    assemble([recompress(58), recompress(65), compress(attacks), expand(attacks), run()]),
  );
  const { exports } = new WebAssembly.Instance(module);
  const { buffer } = exports.memory;
  for (const [index, { difference }] of attacks.entries())
    new Int32Array(buffer, DIFFERENCES + index * 320).set(difference);
  return {
    input: new Uint8Array(buffer, INPUT, INPUT_SIZE),
    state: new Int32Array(buffer, STATE, 5),
    run: (blocks) => exports.run(0, blocks) !== 0,
  };
}
