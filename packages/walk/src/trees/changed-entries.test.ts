import { buildTree, encodeTree, FileMode } from "@packwire/object";
import { hashAlgorithms, idLength } from "@packwire/oid";
import fc from "fast-check";
import { expect, test } from "vitest";
import { forAll } from "../../../../test/support/properties.ts";
import { EarlierTrees } from "./changed-entries.ts";

const anyTree = fc.dictionary(fc.stringMatching(/^[ab ]{1,3}$/), fc.nat(3), { maxKeys: 30 });

function entriesOf(tree, hash) {
  const entry = ([name, number]) => ({
    name,
    mode: number === 3 ? FileMode.tree : FileMode.file,
    id: `2${number}`.repeat(idLength(hash)),
  });
  return buildTree(Object.entries(tree).map(entry));
}

function step(trees, entries, hash) {
  const changed = trees.open(encodeTree(entries, hash), 7);
  const met = [];
  while (changed.next()) met.push(changed.cursor.entry());
  trees.close(changed, 7);
  return met;
}

test.each(hashAlgorithms)("only entries that the last tree had are passed over (%s)", (hash) => {
  forAll(fc.array(anyTree, { maxLength: 6 }), (changes) => {
    const trees = new EarlierTrees(hash);
    let [last, tree] = [[], {}];
    for (const change of changes) {
      tree = Object.fromEntries(Object.entries({ ...tree, ...change }).filter(([, number]) => number > 0));
      const entries = entriesOf(tree, hash);
      const met = step(trees, entries, hash);
      expect(entries).toEqual(expect.arrayContaining(met));
      expect([...last, ...met]).toEqual(expect.arrayContaining(entries));
      last = entries;
    }
  });
});

test("an added entry does not make those after it look changed", () => {
  const trees = new EarlierTrees("sha1");
  step(trees, entriesOf({ a: 1, c: 1, d: 1, e: 1, f: 1 }, "sha1"), "sha1");
  const met = step(trees, entriesOf({ a: 1, bb: 1, c: 1, d: 1, e: 2, f: 1 }, "sha1"), "sha1");
  expect(met.map(({ name }) => name)).toEqual(["bb", "e"]);
});
