// Turns valid inputs and a parser into a target.

import { decodeText, encodeText } from "@packwire/bytes";
import { mutateBytes } from "@packwire/testkit";
import { Random } from "../../packages/testkit/dist/mutators/random.js";

const NUMBERS = ["0", "-1", "", "2147483648", "4294967296", "9007199254740993", "9".repeat(30), "1e999"];
const WORDS = [
  "",
  "__proto__",
  "constructor",
  "null",
  "[]",
  "{}",
  "..",
  "\0",
  "\udcff",
  "%",
  "\\",
  '"',
  "\r",
];

/** Changes whole words, numbers and lines, and repeats some many times, which shows a parser that is not linear. */
function mutateText(bytes, seed) {
  const random = new Random(seed);
  if (random.below(3) === 0) return mutateBytes(bytes, seed);
  let text = decodeText(bytes);
  for (let edits = 1 + random.below(2); edits > 0; edits--) {
    const pieces = text.match(random.pick([/\w+|\W/g, /\d+|\D+/g, /.*\n|.+/g])) ?? [""];
    const at = random.below(pieces.length);
    const piece = pieces[at];
    const changed = random.pick([
      () => random.pick(/^\d/.test(piece) ? NUMBERS : WORDS),
      () => random.pick(/^\d/.test(piece) ? NUMBERS : WORDS),
      () => random.pick(pieces),
      () => piece + random.pick(pieces),
      () =>
        random.below(20) > 0 || text.length > 20_000
          ? piece + piece
          : piece.repeat(60_000 / (piece.length || 1)),
    ])();
    text = pieces.with(at, changed).join("");
  }
  return encodeText(text);
}

export const drain = async (items) => {
  for await (const _ of items);
};

export function mutating(hash) {
  const of =
    (inputs, parse, mutate = mutateBytes) =>
    (seed) =>
      seed === undefined
        ? parse(inputs[0], 0)
        : parse(mutate(inputs[seed % inputs.length], seed, hash), seed % inputs.length);
  const ofText = (inputs, parse) =>
    of(inputs.map(encodeText), (bytes) => parse(decodeText(bytes), bytes), mutateText);
  return { of, ofText, mutateText };
}
