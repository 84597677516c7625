import { equalBytes } from "@packwire/bytes";
import { Random } from "./random.ts";

/** Repeats `attempt` until it gives none of `originals`. A random edit can put back just what was there. */
export function untilChanged(
  originals: readonly Uint8Array[],
  seed: number,
  attempt: (random: Random) => Uint8Array,
): Uint8Array {
  const random = new Random(seed);
  for (;;) {
    const result = attempt(random);
    if (!originals.some((original) => equalBytes(original, result))) return result;
  }
}
