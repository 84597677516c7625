import { Config } from "@packwire/config";
import fc from "fast-check";
import { expect, test } from "vitest";
import { limitsFor } from "./limits.ts";
import { isIdle, planUpkeep } from "./plan.ts";

const MIB = 2 ** 20;
const settings = (values = {}) =>
  new Config(
    Object.entries(values).map(([key, value]) => ({ key: key.toLowerCase(), value, scope: "local" })),
  );
const SERVER = limitsFor("push", settings(), true);
const pack = (size, more = {}) => ({ size, count: Math.ceil(size / 1000), time: 2, ...more });
const small = (count, more) => Array.from({ length: count }, () => pack(500, more));
const LARGE = pack(100 * MIB, { hasBitmap: true, time: 1 });

function plan(packs, facts = {}, limits = SERVER) {
  const named = packs.map((pack, index) => ({ name: `p${index}`, ...pack }));
  const usual = { looseObjects: 0, looseRefs: 0, packedRefsSize: 0, takesBitmap: true, lacksGraph: false };
  return planUpkeep({ ...usual, packs: named, ...facts }, limits);
}

test("nothing is done until a limit is passed", () => {
  expect(isIdle(plan([]))).toBe(true);
  expect(isIdle(plan([LARGE, ...small(15)], { looseObjects: 6700, looseRefs: 32 }))).toBe(true);
});

test("small packs are merged, and the large ones left", () => {
  const { merges, rewrite } = plan([LARGE, pack(MIB), ...small(15)]);
  expect([rewrite, merges.length, merges[0].packs.length]).toEqual([false, 1, 15]);
});

test("the largest pack is rewritten when the rest has grown, or it has no bitmap", () => {
  expect(plan([LARGE, pack(13 * MIB), ...small(15)]).rewrite).toBe(true);
  expect(plan([LARGE, pack(MIB, { count: 20_000 }), ...small(15)]).rewrite).toBe(true);
  expect(plan([pack(100 * MIB), ...small(16)]).rewrite).toBe(true);
  expect(plan([pack(100 * MIB), ...small(16)], { takesBitmap: false }).rewrite).toBe(false);
});

test("a pack that a fork shares is copied only when it is well outgrown", () => {
  const shared = { ...LARGE, hasBitmap: false, isShared: true };
  expect(plan([shared, pack(30 * MIB), ...small(15)]).rewrite).toBe(false);
  expect(plan([shared, pack(60 * MIB), ...small(15)]).rewrite).toBe(true);
});

test("an import gets its bitmap at once, but a small push starts no large job", () => {
  expect(plan([pack(100 * MIB)]).rewrite).toBe(true);
  expect(isIdle(plan([pack(100 * MIB, { time: 1 }), ...small(1)]))).toBe(true);
  expect(isIdle(plan([pack(100 * MIB)], {}, limitsFor("program", settings(), true)))).toBe(true);
});

test("a partial clone's packs are merged with their like", () => {
  const { merges, rewrite } = plan([...small(10), ...small(9, { isPromisor: true })]);
  expect([rewrite, ...merges.map(({ packs }) => packs.length)]).toEqual([false, 10, 9]);
});

test("loose objects are packed, and loose refs once they pay for it", () => {
  expect(plan([LARGE], { looseObjects: 7000 }).merges).toEqual([{ packs: [], takesLoose: true }]);
  expect(plan([], { looseRefs: 33 }).packRefs).toBe(true);
  expect(plan([], { looseRefs: 33, packedRefsSize: 6 * MIB }).packRefs).toBe(false);
  expect(plan([], { looseRefs: 400, packedRefsSize: 6 * MIB }).packRefs).toBe(true);
});

test("whatever is pushed, packs stay few and each byte is written few times", () => {
  const sizes = fc.array(
    fc.integer({ min: 8, max: 24 }).map((bits) => 2 ** bits),
    { minLength: 300, maxLength: 600 },
  );
  fc.assert(
    fc.property(sizes, (sizes) => {
      let [packs, written] = [[], 0];
      for (const [time, size] of sizes.entries()) {
        packs.push(pack(size, { name: `push ${time}`, time }));
        const { rewrite, merges } = plan(packs);
        const joined = packs.filter(({ name }) => rewrite || merges[0]?.packs.includes(name));
        const total = joined.reduce((sum, { size }) => sum + size, 0);
        if (total > 0)
          packs = [
            ...packs.filter((pack) => !joined.includes(pack)),
            pack(total, { name: `join ${time}`, time, hasBitmap: rewrite }),
          ];
        written += total;
        expect(packs.length).toBeLessThanOrEqual(16);
      }
      expect(written).toBeLessThan(14 * sizes.reduce((sum, size) => sum + size));
    }),
    { seed: 1, numRuns: 20 },
  );
});

test.each([
  ["gc.auto", "0"],
  ["maintenance.auto", "false"],
  ["maintenance.strategy", "none"],
  ["maintenance.gc.enabled", "false"],
  ["maintenance.geometric-repack.enabled", "false"],
])("%s=%s forbids all that was not asked for", (key, value) => {
  expect(limitsFor("push", settings({ [key]: value }), true)).toBeUndefined();
  expect(limitsFor("request", settings({ [key]: value }), true).packs).toBe(0);
});

test("the settings move the limits", () => {
  const limits = (values) => limitsFor("push", settings(values), true);
  expect(plan(small(2), {}, limits({ "gc.autoPackLimit": "1" })).merges[0].packs).toHaveLength(2);
  expect(isIdle(plan(small(99), {}, limits({ "gc.autoPackLimit": "0" })))).toBe(true);
  expect(isIdle(plan(small(99), {}, limits({ "extensions.preciousObjects": "true" })))).toBe(true);
  expect(plan([], { looseRefs: 999 }, limits({ "gc.packRefs": "notbare" })).packRefs).toBe(false);
});
