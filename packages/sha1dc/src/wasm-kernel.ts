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
  narrow,
  type Routine,
  set,
  shuffle,
  store,
  storeLanes,
  topBits,
  when,
  whileTrue,
} from "./assembler.ts";
import { INPUT_SIZE, type Kernel } from "./kernel.ts";
import { type Attack, type Condition, listAttacks, ROUND_CONSTANTS } from "./vectors.ts";

// The rounds of one block depend on those of the last, but its message schedule does not. So blocks are expanded four
// side by side, tested for the attacks' conditions sixteen side by side, and then compressed one at a time.

/** Addresses. A row of `SCHEDULE` is one word of four blocks, and a row of `BYTES` one byte of a word of sixteen. */
const STATE = 0;
const SAVED: Readonly<Record<number, number>> = { 58: 32, 65: 64 };
const SUSPECTS = 128;
const BYTES = 1024;
const SCHEDULE = 6144;
const DIFFERENCES = 12_288;
const INPUT = 24_576;
/** The length of four blocks' schedule. */
const GROUP = 80 * 16;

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

/** (address, offset in `SCHEDULE`): expands four blocks. */
function expand(): Routine {
  const row = (step: number): Code => loadLanes(get(1), SCHEDULE + step * 16);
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
          get(1),
          SCHEDULE + (quarter * 4 + half + i) * 16,
          shuffle(get(2), get(3), swapped(i * 2, i * 2 + 1, i * 2 + 4, i * 2 + 5)),
        ),
      ),
    ]);
  });
  const expansion = range(16, 80).map((step) => [
    set(2, lanes.xor(row(step - 16), row(step - 14), row(step - 8), row(step - 3))),
    storeLanes(
      get(1),
      SCHEDULE + step * 16,
      lanes.or(lanes.add(get(2), get(2)), lanes.shr(get(2), constant(31))),
    ),
  ]);
  return { integers: 0, vectors: 2, body: [transpose, expansion, ZERO] };
}

/** Where the byte that holds a bit of a word is kept. */
const byteRow = (word: number, bit: number): number => BYTES + (word * 4 + (bit >> 3)) * 16;

/** A bit for each of sixteen blocks that meets all of an attack's conditions. */
function meeting({ conditions }: Attack): Code {
  // Each condition is worked out in the top bit of a byte.
  const raise = (bytes: Code, bit: number): Code =>
    bit % 8 === 7 ? bytes : lanes.shl(bytes, constant(7 - (bit % 8)));
  const differing = ([word, bit, otherWord, otherBit]: Condition): Code => {
    const [one, other] = [loadLanes(ZERO, byteRow(word, bit)), loadLanes(ZERO, byteRow(otherWord, otherBit))];
    return bit % 8 === otherBit % 8
      ? raise(lanes.xor(one, other), bit)
      : lanes.xor(raise(one, bit), raise(other, otherBit));
  };
  const [first, ...rest] = conditions.toSorted((a, b) => b[4] - a[4]);
  return topBits(
    rest.reduce(
      (sofar, condition) => (condition[4] ? lanes.and : lanes.andNot)(sofar, differing(condition)),
      differing(first!),
    ),
  );
}

/** Fills `SUSPECTS` with a word for each of sixteen blocks, with a bit for each attack whose conditions hold. */
function screen(attacks: readonly Attack[]): Routine {
  const [blocks, slot] = [0, 1];
  const rows = new Map<number, Code>();
  for (const [word, bit] of attacks.flatMap(({ conditions }) =>
    conditions.flatMap((pair) => [pair.slice(0, 2), pair.slice(2)]),
  )) {
    const groups = range(0, 4).map((group) => {
      const words = loadLanes(ZERO, SCHEDULE + group * GROUP + word! * 16);
      return lanes.shr(bit! < 24 ? lanes.shl(words, constant(24 - (bit! & 24))) : words, constant(24));
    });
    rows.set(byteRow(word!, bit!), storeLanes(ZERO, byteRow(word!, bit!), narrow(groups)));
  }
  const body = [
    [...rows.values()],
    range(0, 16).map((block) => store(ZERO, SUSPECTS + block * 4, ZERO)),
    attacks.map((attack, index) => [
      set(blocks, meeting(attack)),
      whileTrue(
        get(blocks),
        set(slot, i32.mul(countTrailingZeros(get(blocks)), constant(4))),
        store(get(slot), SUSPECTS, i32.or(load(get(slot), SUSPECTS), constant(1 << index))),
        set(blocks, i32.and(get(blocks), i32.sub(get(blocks), constant(1)))),
      ),
    ]),
    ZERO,
  ];
  return { integers: 0, vectors: 0, body };
}

/** (address, blocks): whether any of the blocks is an attack's. */
function run(): Routine {
  const [slot, found] = [2, 3];
  const prepare = [
    range(0, 4).map((group) =>
      when(
        i32.above(get(1), constant(group * 4)),
        set(slot, call(3, i32.add(get(0), constant(group * 256)), constant(group * GROUP))),
      ),
    ),
    set(slot, call(4, ZERO, ZERO)),
  ];
  const lane = i32.add(
    i32.mul(i32.shr(get(slot), constant(4)), constant(GROUP)),
    i32.and(get(slot), constant(12)),
  );
  const body = [
    whileTrue(
      get(1),
      set(slot, i32.and(i32.shr(get(0), constant(4)), constant(60))),
      when(i32.equal(get(slot), ZERO), prepare),
      set(found, i32.or(get(found), call(2, lane, load(get(slot), SUSPECTS)))),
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
export function createWasmKernel(): Kernel & { readonly suspects: Int32Array } {
  const attacks = listAttacks();
  const module = new WebAssembly.Module(
    assemble([recompress(58), recompress(65), compress(attacks), expand(), screen(attacks), run()]),
  );
  const { exports } = new WebAssembly.Instance(module);
  const { buffer } = exports.memory;
  for (const [index, { difference }] of attacks.entries())
    new Int32Array(buffer, DIFFERENCES + index * 320).set(difference);
  return {
    input: new Uint8Array(buffer, INPUT, INPUT_SIZE),
    state: new Int32Array(buffer, STATE, 5),
    suspects: new Int32Array(buffer, SUSPECTS, 16),
    run: (blocks) => exports.run(0, blocks) !== 0,
  };
}
