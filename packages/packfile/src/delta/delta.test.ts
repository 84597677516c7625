import { concatBytes, encodeText } from "@packwire/bytes";
import { hashAlgorithms, hashObject } from "@packwire/oid";
import { encodePackIndex } from "@packwire/pack-index";
import { createSha1dc } from "@packwire/sha1dc";
import { anyDelta, craftPack, mutateDelta } from "@packwire/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomNumbers } from "../../../../test/support/generate.js";
import { git, gitBytes, gitInit } from "../../../../test/support/git.ts";
import { packMadeByGit } from "../../../../test/support/histories.ts";
import { expectBytes, expectFailure, forAll, valueOrGitError } from "../../../../test/support/properties.ts";
import { SHATTERED } from "../../../../test/support/shattered.ts";
import { indexPack } from "../indexer/index-pack.ts";
import { objectHashing } from "../object-hashing.ts";
import { applyDelta } from "./apply.ts";
import { createDelta } from "./create.ts";

test("a delta rebuilds its target", () =>
  forAll(anyDelta, ({ base, target, delta }) => expectBytes(applyDelta(base, delta), target)));

test("a damaged delta gives a GitError or bytes", () =>
  forAll(anyDelta, fc.integer(), ({ base, delta }, seed) =>
    valueOrGitError(() => applyDelta(base, mutateDelta(delta, seed))),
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
  const hasher = objectHashing("sha1", createSha1dc).create();
  hasher.update(SHATTERED[0]);
  await expectFailure(() => hasher.finish(), "collision");
});
