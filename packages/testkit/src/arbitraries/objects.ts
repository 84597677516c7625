import {
  buildTree,
  type Commit,
  encodeObject,
  FileMode,
  type GitObject,
  type Identity,
  type RawObject,
  type Tag,
  type TreeEntry,
} from "@packwire/object";
import { type HashAlgorithm, hashObject, objectTypes } from "@packwire/oid";
import { createDelta } from "@packwire/packfile";
import fc from "fast-check";
import { craftPack, type RawEntry } from "../pack-builder.ts";
import { anyBytes, anyDamage, anyId, anyText, record, some } from "./values.ts";

export const anyIdentity: fc.Arbitrary<Identity> = record({
  name: anyText("<>\n\0").map((name) => name.replace(/[ \t\r]+$/, "")),
  email: anyText("<>\n\0"),
  time: fc.maxSafeNat(),
  zone: fc.stringMatching(/^[+-]\d{4}$/),
});

const anyHeaders = fc.array(
  record({ name: fc.constantFrom("gpgsig", "encoding", "x-y"), value: anyText("\0") }),
  { maxLength: 3 },
);

export const anyCommit = (hash: HashAlgorithm): fc.Arbitrary<Commit> =>
  record({
    tree: anyId(hash),
    parents: fc.array(anyId(hash), { maxLength: 3 }),
    author: anyIdentity,
    committer: anyIdentity,
    headers: anyHeaders,
    message: anyText(),
  });

export const anyTag = (hash: HashAlgorithm): fc.Arbitrary<Tag> =>
  record(
    {
      object: anyId(hash),
      objectType: fc.constantFrom(...objectTypes),
      name: anyText("\n\0"),
      headers: anyHeaders,
      message: anyText(),
    },
    { tagger: anyIdentity },
  );

export function anyTree(hash: HashAlgorithm): fc.Arbitrary<TreeEntry[]> {
  const entry = record({
    mode: fc.constantFrom(...Object.values(FileMode)),
    name: anyText("/\0\\").map((name) => `n${name}`),
    id: anyId(hash),
  });
  return fc.uniqueArray(entry, { selector: ({ name }) => name }).map(buildTree);
}

/** Its links lead nowhere. For objects that hold together, see `anyHistory`. */
export const anyObject = (hash: HashAlgorithm): fc.Arbitrary<RawObject> =>
  fc
    .oneof(
      anyBytes().map((value): GitObject => ({ type: "blob", value })),
      anyTree(hash).map((value): GitObject => ({ type: "tree", value })),
      anyCommit(hash).map((value): GitObject => ({ type: "commit", value })),
      anyTag(hash).map((value): GitObject => ({ type: "tag", value })),
    )
    .map(encodeObject);

/** A delta, with what it applies to and what it makes. */
export const anyDelta: fc.Arbitrary<{ base: Uint8Array; target: Uint8Array; delta: Uint8Array }> = anyBytes(
  3000,
).chain((base) =>
  fc
    .oneof(anyDamage(base), anyBytes(300))
    .map((target) => ({ base, target, delta: createDelta(base, target) })),
);

/** A valid pack of distinct objects, some of them deltas of either kind, with those objects in its order. */
export const anyPack = (hash: HashAlgorithm): fc.Arbitrary<{ pack: Uint8Array; objects: RawObject[] }> =>
  fc
    .uniqueArray(fc.tuple(anyObject(hash), fc.constantFrom("whole", "offset", "id")), {
      selector: ([{ type, content }]) => hashObject(type, content, hash),
    })
    .map((items) => {
      const objects = items.map(([object]) => object);
      const entries = items.map(([{ type, content }, form], index): RawEntry => {
        const earlier = objects.slice(0, index).findLastIndex((other) => other.type === type);
        const base = objects[earlier]?.content;
        if (!base || form === "whole") return { type, data: content };
        return {
          data: createDelta(base, content),
          base: form === "offset" ? earlier : hashObject(type, base, hash),
        };
      });
      return { pack: craftPack(entries, hash), objects };
    });

/** A description for `buildRepository`, with branches, merges, tags, and clocks that are sometimes wrong. */
export function anyHistory(options: { maxSteps?: number } = {}): fc.Arbitrary<string> {
  const branch = fc.constantFrom("main", "side", "x/y");
  const path = fc.constantFrom("a", "b.txt", "d/c", "d/e/f", "d0", "d.c");
  const change = fc.oneof(
    path.map((name) => `-${name}`),
    fc.tuple(path, fc.nat(5)).map(([name, text]) => `${name}=${text}`),
  );
  const step = record({
    verb: fc.constantFrom("commit", "commit", "commit", "merge", "branch", "tag"),
    on: branch,
    other: branch,
    changes: some(change),
    skew: fc.nat(9),
  });
  return fc.array(step, { maxLength: options.maxSteps ?? 25, size: "max" }).map((steps) => {
    const born = new Set(["main"]);
    const lines = steps.map(({ verb, on, other, changes, skew }, index) => {
      const from = born.has(other) ? other : "main";
      if (verb === "tag") return `tag t${index} ${from}${skew % 2 ? " annotated" : ""}`;
      const isNew = !born.has(on);
      born.add(on);
      if (verb === "branch" && isNew) return `branch ${on} ${from}`;
      const head = verb === "merge" && !isNew && from !== on ? `merge ${on} ${from}` : `commit ${on}`;
      return `${head} c${index} ${changes.join(" ")}${skew === 0 ? " @1500000000" : ""}`;
    });
    return ["commit main first a=0", ...lines].join("\n");
  });
}
