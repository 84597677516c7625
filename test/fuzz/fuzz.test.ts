import { hashAlgorithms } from "@packwire/oid";
import { expect, test } from "vitest";
import { createTargets, tryTarget } from "./targets.js";

// A short pass of `npm run fuzz`.
for (const hash of hashAlgorithms) {
  test.each(Object.entries(await createTargets(hash)))(`%s (${hash})`, async (name, target) => {
    await target();
    for (let seed = 0; seed < (/^(?:server|client|bundle|repository|private)/.test(name) ? 10 : 60); seed++)
      expect(await tryTarget(target, seed), `seed ${seed}`).toBeUndefined();
  });
}
