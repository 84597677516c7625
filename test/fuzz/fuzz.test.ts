import { hashAlgorithms } from "@packwire/oid";
import { expect, test } from "vitest";
import { createTargets, tryTarget } from "./targets.js";

// A short pass of `npm run fuzz`.
for (const hash of hashAlgorithms) {
  const targets = await createTargets(hash);
  test(`a tar's directory that states a size is read past (${hash})`, async () => {
    expect(await targets.tar(136)).toEqual(await targets.tar());
  });
  test.each(Object.entries(targets))(`%s (${hash})`, async (name, target) => {
    await target();
    for (let seed = 0; seed < (/^(?:server|client|bundle|repository|private)/.test(name) ? 10 : 60); seed++)
      expect(await tryTarget(target, seed), `seed ${seed}`).toBeUndefined();
  });
}
