import { concatBytes, encodeText } from "@packwire/bytes";
import { hashAlgorithms, hashObject } from "@packwire/oid";
import { encodePackIndex } from "@packwire/pack-index";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomNumbers } from "../../../../test/support/generate.js";
import { git, gitBytes, gitInit } from "../../../../test/support/git.ts";
import { packMadeByGit } from "../../../../test/support/histories.ts";
import { craftPack } from "../../../../test/support/packs.ts";
import {
  anyBytes,
  anyDamage,
  expectBytes,
  expectFailure,
  forAll,
  valueOrGitError,
} from "../../../../test/support/properties.ts";
import { SHATTERED } from "../../../../test/support/shattered.ts";
import { indexPack } from "../indexer/index-pack.ts";
import { objectHashing } from "../object-hashing.ts";
import { applyDelta } from "./apply.ts";
import { createDelta } from "./create.ts";

const edits = anyBytes(3000).chain((base) =>
  fc.tuple(fc.constant(base), fc.oneof(anyDamage(base), anyBytes(300))),
);

test("a delta rebuilds its target", () =>
  forAll(edits, ([base, target]) => expectBytes(applyDelta(base, createDelta(base, target)), target)));

test("a damaged delta gives a GitError or bytes", () =>
  forAll(
    edits.chain(([base, target]) => fc.tuple(fc.constant(base), anyDamage(createDelta(base, target)))),
    ([base, delta]) => valueOrGitError(() => applyDelta(base, delta)),
  ));

test.each(hashAlgorithms)("git applies a small delta of long copies (%s)", (hash) => {
  const random = randomNumbers(1);
  const base = Uint8Array.from({ length: 300_000 }, () => random(256));
  const target = concatBytes([
    base.subarray(200_000),
    encodeText("new".repeat(99)),
    base.subarray(0, 150_000),
  ]);
  const delta = createDelta(base, target);
  expect(delta.length).toBeLessThan(400);
  const repository = gitInit(hash);
  git(repository, ["unpack-objects"], { input: craftPack([{ data: base }, { data: delta, base: 0 }], hash) });
  expectBytes(gitBytes(repository, ["cat-file", "blob", hashObject("blob", target, hash)]), target);
});

test("detecting collisions changes no id", async () => {
  const { pack, idx } = packMadeByGit("sha1");
  expectBytes(
    encodePackIndex(await indexPack(pack, { hash: "sha1", detectCollisions: true, threads: 1 })),
    idx,
  );
  const hasher = objectHashing("sha1", true).create();
  hasher.update(SHATTERED[0]);
  await expectFailure(() => hasher.finish(), "collision");
});
