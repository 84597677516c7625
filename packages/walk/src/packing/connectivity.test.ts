import { encodeText, isGitError } from "@packwire/bytes";
import { buildTree, encodeCommit, encodeTag, encodeTree, FileMode } from "@packwire/object";
import { hashAlgorithms, hashObject } from "@packwire/oid";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forAll } from "../../../../test/support/properties.ts";
import { History } from "../commits/history.ts";
import { findUnreachable } from "../commits/reachability.ts";
import { checkConnected } from "./connectivity.ts";

const picks = (maxLength) => fc.array(fc.nat(), { maxLength, size: "max" });
const anyPlan = fc.array(
  fc.record({
    type: fc.constantFrom("blob", "tree", "tree", "commit", "commit", "commit", "tag"),
    links: picks(3),
    time: fc.nat(50),
  }),
  { minLength: 10, maxLength: 80, size: "max" },
);

/** Objects that link to earlier ones, with dates in any order, and for each all that it reaches. */
function build(plan, hash) {
  const made = [];
  function add(type, content, links) {
    const id = hashObject(type, content, hash);
    if (made.some((other) => other.id === id)) return;
    made.push({ id, type, content, reach: new Set([id, ...links.flatMap(({ reach }) => [...reach])]) });
  }
  function choose(numbers, ...types) {
    const some = made.filter(({ type }) => types.includes(type));
    return some.length > 0 ? [...new Set(numbers.map((number) => some[number % some.length]))] : [];
  }
  const first = ["blob", "tree"].map((type) => ({ type, links: [0] }));
  for (const [number, { type, links, time }] of [...first, ...plan].entries()) {
    const who = { name: "T", email: "t@example.com", time, zone: "+0000" };
    const message = `${number}\n`;
    if (type === "blob") add(type, encodeText(message), []);
    else if (type === "tree") {
      const inside = choose([number, ...links], "blob", "tree");
      const entries = inside.map(({ id, type }) => ({
        id,
        name: id,
        mode: FileMode[type === "tree" ? type : "file"],
      }));
      add(type, encodeTree(buildTree(entries)), inside);
    } else if (type === "commit") {
      const [[tree], parents] = [choose([time], "tree"), choose(links, "commit")];
      const commit = {
        tree: tree.id,
        parents: parents.map(({ id }) => id),
        author: who,
        committer: who,
        message,
      };
      add(type, encodeCommit(commit), [tree, ...parents]);
    } else {
      const object = made[time % made.length];
      add(type, encodeTag({ object: object.id, objectType: object.type, name: "t", tagger: who, message }), [
        object,
      ]);
    }
  }
  return { made, pick: (numbers) => numbers.map((number) => made[number % made.length]) };
}

function readerOf(made, hash, lost = []) {
  const stored = new Map(made.filter(({ id }) => !lost.includes(id)).map((object) => [object.id, object]));
  return {
    hash,
    has: async (id) => stored.has(id),
    read: async (id) => stored.get(id),
    readHeader: async (id) => (stored.has(id) ? { type: stored.get(id).type, size: 1 } : undefined),
  };
}

const idsOf = (objects) => objects.map(({ id }) => id);

async function* inBatches(ids) {
  for (let start = 0; start < ids.length; start += 3) yield ids.slice(start, start + 3);
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("a check that reads few refs passes exactly when nothing is missing, and then never asks for all", () =>
    forAll(anyPlan, picks(3), picks(30), picks(4), async (plan, losses, refs, arrivals) => {
      const { made, pick } = build(plan, hash);
      const lost = idsOf(pick(losses));
      const isWhole = ({ reach }) => !lost.some((id) => reach.has(id));
      const tips = idsOf(pick(refs).filter(isWhole));
      let readsAll = false;
      const passes = await checkConnected(readerOf(made, hash, lost), {
        tips: idsOf(pick(arrivals)),
        async complete() {
          readsAll = true;
          return tips;
        },
        likeliestFirst: () => inBatches(tips),
        shallow: [],
      }).then(
        () => true,
        (error) => (isGitError(error, "missing-object") ? false : Promise.reject(error)),
      );
      expect([passes, readsAll]).toEqual([pick(arrivals).every(isWhole), !passes]);
    }));

  test("what is unreachable is the same whether the tips come at once or in batches", () =>
    forAll(anyPlan, picks(30), picks(6), async (plan, refs, asked) => {
      const { made, pick } = build(plan, hash);
      const history = new History(readerOf(made, hash));
      const [tips, ids] = [
        idsOf(pick(refs)),
        [...new Set(idsOf(pick(asked))), "1".repeat(made[0].id.length)],
      ];
      const expected = ids.filter((id) => !pick(refs).some(({ reach }) => reach.has(id)));
      expect(await findUnreachable(history, tips, ids)).toEqual(expected);
      expect(await findUnreachable(history, inBatches(tips), ids)).toEqual(expected);
    }));
});
