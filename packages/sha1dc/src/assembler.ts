// Just enough of WebAssembly's binary format to write a kernel as nested expressions.

import { encodeText } from "@packwire/bytes";

export type Code = number | readonly Code[];

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [0x80 | (value & 127), ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 127] : [0x80 | (value & 127), ...signed(value >> 7)];
}

export const constant = (value: number): Code => [0x41, signed(value | 0)];
export const get = (local: number): Code => [0x20, unsigned(local)];
export const set = (local: number, value: Code): Code => [value, 0x21, unsigned(local)];
export const load = (address: Code, offset: number): Code => [address, 0x28, 2, unsigned(offset)];
export const store = (address: Code, offset: number, value: Code): Code => [
  address,
  value,
  0x36,
  2,
  unsigned(offset),
];
export const call = (index: number, ...args: Code[]): Code => [args, 0x10, index];
export const countTrailingZeros = (value: Code): Code => [value, 0x68];
export const when = (condition: Code, ...body: Code[]): Code => [condition, 0x04, 0x40, body, 0x0b];
export const choose = (condition: Code, yes: Code, no: Code): Code => [
  condition,
  0x04,
  0x7f,
  yes,
  0x05,
  no,
  0x0b,
];
export const whileTrue = (condition: Code, ...body: Code[]): Code => [
  0x03,
  0x40,
  when(condition, body, 0x0c, 1),
  0x0b,
];

type Operator = (first: Code, ...rest: Code[]) => Code;
const operator =
  (opcode: Code): Operator =>
  (first, ...rest) => [first, rest.map((operand) => [operand, opcode])];

export const i32: Readonly<
  Record<"equal" | "add" | "sub" | "mul" | "and" | "or" | "xor" | "shr" | "rotl" | "above", Operator>
> = {
  equal: operator(0x46),
  add: operator(0x6a),
  sub: operator(0x6b),
  mul: operator(0x6c),
  and: operator(0x71),
  or: operator(0x72),
  xor: operator(0x73),
  shr: operator(0x76),
  rotl: operator(0x77),
  above: operator(0x4b),
};

const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];

/** On four 32-bit lanes. */
export const lanes: Readonly<Record<"and" | "andNot" | "or" | "xor" | "add" | "shl" | "shr", Operator>> = {
  and: operator(simd(78)),
  andNot: operator(simd(79)),
  or: operator(simd(80)),
  xor: operator(simd(81)),
  shl: operator(simd(171)),
  shr: operator(simd(173)),
  add: operator(simd(174)),
};
/** The sixteen lanes of four vectors, each below 256, as the bytes of one. */
export const narrow = ([a, b, c, d]: readonly Code[]): Code => [
  a!,
  b!,
  simd(134),
  c!,
  d!,
  simd(134),
  simd(102),
];
/** The top bit of each byte. */
export const topBits = (bytes: Code): Code => [bytes, simd(100)];
export const loadLanes = (address: Code, offset: number): Code => [address, simd(0), 4, unsigned(offset)];
export const storeLanes = (address: Code, offset: number, value: Code): Code => [
  address,
  value,
  simd(11),
  4,
  unsigned(offset),
];
/** Picks sixteen of the 32 bytes of two vectors. */
export const shuffle = (first: Code, second: Code, bytes: readonly number[]): Code => [
  first,
  second,
  simd(13),
  bytes,
];

/** It takes two 32-bit integers, which are its first locals, and returns one. Then come its own, and then its vectors. */
export interface Routine {
  readonly integers: number;
  readonly vectors: number;
  readonly body: Code;
}

/** A module with one page of memory. It exports that as `memory`, and its last routine as `run`. */
export function assemble(routines: readonly Routine[]): Uint8Array {
  const flatten = (code: Code, bytes: number[] = []): number[] => {
    if (typeof code === "number") bytes.push(code);
    else for (const part of code) flatten(part, bytes);
    return bytes;
  };
  const sized = (code: Code): Code => {
    const bytes = flatten(code);
    return [unsigned(bytes.length), bytes];
  };
  const section = (id: number, items: readonly Code[]): Code => [id, sized([items.length, items])];
  const name = (text: string): Code => sized([...encodeText(text)]);
  return Uint8Array.from(
    flatten([
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, [[0x60, 2, 0x7f, 0x7f, 1, 0x7f]]),
      section(
        3,
        routines.map(() => 0),
      ),
      section(5, [[0, 1]]),
      section(7, [
        [name("memory"), 2, 0],
        [name("run"), 0, routines.length - 1],
      ]),
      section(
        10,
        routines.map(({ integers, vectors, body }) => sized([2, integers, 0x7f, vectors, 0x7b, body, 0x0b])),
      ),
    ]),
  );
}
