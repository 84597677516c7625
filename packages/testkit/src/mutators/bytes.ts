import { concatBytes } from "@packwire/bytes";
import type { Random } from "./random.ts";
import { untilChanged } from "./until-changed.ts";

/** Changes, inserts or removes a few bytes, or cuts them short. It knows nothing of their structure. */
export function mutateBytes(bytes: Uint8Array, seed: number): Uint8Array {
  return untilChanged([bytes], seed, (random) => editBytes(bytes, random));
}

function editBytes(bytes: Uint8Array, random: Random): Uint8Array {
  let result = bytes;
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const at = random.below(result.length);
    const splice = (removed: number, ...added: number[]): Uint8Array =>
      concatBytes([result.subarray(0, at), Uint8Array.from(added), result.subarray(at + removed)]);
    result = random.pick([
      () => splice(1, random.below(256)),
      () => splice(1, random.pick([0, 0x0a, 0x20, 0x2f, 0x30, 0x7f, 0x80, 0xff])),
      () => splice(1, (result[at] ?? 0) ^ (1 << random.below(8))),
      () => splice(1, (result[at] ?? 0) ^ (1 << random.below(8))),
      () => splice(4, 0xff, 0xff, 0xff, random.below(256)),
      () => splice(0, random.below(256)),
      () => splice(0, ...result.subarray(random.below(result.length)).subarray(0, random.below(60))),
      () => splice(1 + random.below(2) * random.below(30)),
      () => splice(result.length),
    ])();
  }
  return result;
}
