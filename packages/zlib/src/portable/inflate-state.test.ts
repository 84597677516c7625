import zlib from "node:zlib";
import { concatBytes } from "@packwire/bytes";
import { anyBytes, anyDamage } from "@packwire/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expectBytes, forAll } from "../../../../test/support/properties.ts";
import { PortableInflateState } from "./inflate-state.ts";

/** One for every stream, so that each also shows that the last has left nothing behind. */
const state = new PortableInflateState();
const AFTER = new Uint8Array(20);

/** Inflates in steps of the given sizes. Undefined if the stream is refused, or does not end. */
function inflateInSteps(stream, inputStep, outputStep) {
  state.reset();
  const parts = [];
  for (let consumed = 0; consumed < stream.length; ) {
    const input = stream.subarray(consumed, consumed + inputStep);
    const output = new Uint8Array(outputStep + 1);
    if (state.run(input, 0, output, 1) !== undefined) return undefined;
    parts.push(output.subarray(1, output.length - state.outputLeft));
    consumed += input.length - state.inputLeft;
    if (state.inputLeft > 0 && state.outputLeft > 0) return { data: concatBytes(parts), consumed };
  }
  return undefined;
}

function inflateWithZlib(stream) {
  try {
    return zlib.inflateSync(stream, { info: true, windowBits: 15 });
  } catch {
    return undefined;
  }
}

function expectAsZlib(bytes, inputStep, outputStep) {
  const stream = concatBytes([bytes, AFTER]);
  const ours = inflateInSteps(stream, inputStep, outputStep);
  const theirs = inflateWithZlib(stream);
  if (!theirs) return expect(ours).toBeUndefined();
  expectBytes(ours.data, theirs.buffer);
  expect(ours.consumed).toBe(theirs.engine.bytesWritten);
}

const anyStep = fc.constantFrom(1, 2, 13, 300, 70_000);
const anyOptions = fc.record({
  level: fc.integer({ min: 0, max: 9 }),
  strategy: fc.integer({ min: 0, max: zlib.constants.Z_FIXED }),
  memLevel: fc.integer({ min: 1, max: 9 }),
});

/** Each letter is half as common as the last, which makes for codes of every length. */
const skewed = Uint8Array.from({ length: 40_000 }, (_, index) =>
  Math.clz32(Math.imul(index ** 2, 0x9e3779b1)),
);

test("every kind of block is read as zlib reads it, however the buffers are cut", () =>
  forAll(fc.array(anyBytes(60)), anyOptions, anyStep, anyStep, (pieces, options, inputStep, outputStep) => {
    const data = concatBytes([...pieces, ...pieces.toReversed()]);
    expectAsZlib(zlib.deflateSync(data, options), inputStep, outputStep);
  }));

test.each([7, 5000, 40_000, 200_000])("long codes and far matches, into buffers of %i bytes", (step) => {
  const far = skewed.subarray(0, 32_000);
  expectAsZlib(zlib.deflateSync(concatBytes([far, far, far]), { level: 9 }), 1000, step);
  expectAsZlib(zlib.deflateSync(skewed, { strategy: zlib.constants.Z_HUFFMAN_ONLY }), step, 1000);
});

test.each([{}, { level: 0 }, { strategy: zlib.constants.Z_FIXED }])(
  "damage is judged as zlib judges it (%o)",
  (options) =>
    forAll(anyDamage(zlib.deflateSync(skewed.subarray(0, 400), options)), anyStep, anyStep, expectAsZlib),
);
