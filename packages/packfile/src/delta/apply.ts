import { viewOf } from "@packwire/bytes";
import { corruptPack } from "../corruption.ts";
import { checkSize, type PackLimits, withDefaults } from "../limits.ts";

// A delta is the sizes of its base and its result, then instructions. One with the top bit set copies from
// the base: its low seven bits say which bytes of an offset and a length follow. Any other inserts that many
// of the bytes after it.

/** Two sizes of ten bytes. */
export const LONGEST_DELTA_HEADER = 20;

/** Git refuses anything shorter, even a delta whose result is empty. */
const SHORTEST_DELTA = 4;

/** Up to these lengths, a loop over bytes and a loop over words beat making a view to copy. */
const BYTE_COPY = 24;
const WORD_COPY = 256;
/** Copying words takes three `DataView`s, which only a delta this long pays for. */
const WORTH_VIEWS = 200;

/** Results up to this size are allocated on the delta's word. Larger ones are first proved by a dry run. */
const TRUSTED_SIZE = 1024 * 1024;

function endOfSize(delta: Uint8Array, start: number): number {
  for (let position = start; position < delta.length && position < start + 10; ) {
    if (delta[position++]! < 0x80) return position;
  }
  throw corruptPack("the delta's header is malformed");
}

function readSize(delta: Uint8Array, start: number): number {
  let size = 0;
  for (let position = endOfSize(delta, start) - 1; position >= start; position--)
    size = size * 128 + (delta[position]! & 0x7f);
  if (size > Number.MAX_SAFE_INTEGER) throw corruptPack("a size in the delta overflows");
  return size;
}

/** The size that a delta declares for its result. Only its header is needed. */
export function declaredResultSize(delta: Uint8Array): number {
  return readSize(delta, endOfSize(delta, 0));
}

/** The size of a delta's result, safe to allocate. */
export function resultSize(base: Uint8Array, delta: Uint8Array, limits: Required<PackLimits>): number {
  const size = declaredResultSize(delta);
  checkSize(size, limits);
  if (size > TRUSTED_SIZE) runDelta(base, delta, undefined);
  return size;
}

/** Builds an object from its base and a delta. */
export function applyDelta(
  base: Uint8Array,
  delta: Uint8Array,
  limits: Pick<PackLimits, "maxObjectSize"> = {},
): Uint8Array {
  const result = new Uint8Array(resultSize(base, delta, withDefaults(limits)));
  runDelta(base, delta, result);
  return result;
}

/** Checks every instruction, and carries them out if there is a `result`, which has the declared size. */
export function runDelta(base: Uint8Array, delta: Uint8Array, result: Uint8Array | undefined): void {
  if (delta.length < SHORTEST_DELTA) throw corruptPack("the delta is too short");
  const baseSize = readSize(delta, 0);
  if (baseSize !== base.length)
    throw corruptPack(`the delta expects a base of ${baseSize} bytes, not ${base.length}`);
  const size = declaredResultSize(delta);
  const views =
    result && delta.length >= WORTH_VIEWS
      ? { base: viewOf(base), delta: viewOf(delta), result: viewOf(result) }
      : undefined;
  let written = 0;
  for (let position = endOfSize(delta, endOfSize(delta, 0)); position < delta.length; ) {
    const at = position;
    const command = delta[position++]!;
    let source = delta;
    let start = position;
    let length = command;
    if (command & 0x80) {
      source = base;
      start = command & 0x01 ? delta[position++]! : 0;
      if (command & 0x02) start |= delta[position++]! << 8;
      if (command & 0x04) start |= delta[position++]! << 16;
      if (command & 0x08) start += delta[position++]! * 0x100_0000;
      length = command & 0x10 ? delta[position++]! : 0;
      if (command & 0x20) length |= delta[position++]! << 8;
      if (command & 0x40) length |= delta[position++]! << 16;
      length ||= 0x1_0000;
    } else {
      position += length;
    }
    if (command === 0 || position > delta.length) throw badInstruction(at, "is malformed");
    if (start + length > source.length) throw badInstruction(at, "reads outside its base");
    if (written + length > size) throw badInstruction(at, `writes past the declared ${size} bytes`);
    if (views && length >= 8 && length <= WORD_COPY)
      copyWords(command & 0x80 ? views.base : views.delta, start, views.result, written, length);
    else if (result && length > BYTE_COPY) result.set(source.subarray(start, start + length), written);
    else if (result) for (let i = 0; i < length; i++) result[written + i] = source[start + i]!;
    written += length;
  }
  if (written !== size) throw corruptPack(`the delta declares ${size} bytes, but makes ${written}`);
}

/** The last eight bytes are copied apart, and may overlap those before. */
function copyWords(source: DataView, from: number, target: DataView, to: number, length: number): void {
  const last = length - 8;
  for (let i = 0; i < last; i += 8) {
    target.setInt32(to + i, source.getInt32(from + i, true), true);
    target.setInt32(to + i + 4, source.getInt32(from + i + 4, true), true);
  }
  target.setInt32(to + last, source.getInt32(from + last, true), true);
  target.setInt32(to + last + 4, source.getInt32(from + last + 4, true), true);
}

function badInstruction(position: number, problem: string): Error {
  return corruptPack(`the delta's instruction at byte ${position} ${problem}`);
}
