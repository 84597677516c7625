import { readFileSync } from "node:fs";
import { compareText, concatBytes, encodeText } from "@packwire/bytes";
import { hashAlgorithms } from "@packwire/oid";
import { anyDamage, anyId, anyIdentity, anyRefName } from "@packwire/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { copyOf, git } from "../../../test/support/git.ts";
import { oddHistory } from "../../../test/support/histories.ts";
import { expectBytes, expectFailure, forAll, valueOrGitError } from "../../../test/support/properties.ts";
import {
  decodeReflog,
  decodeRefValue,
  encodePackedRefs,
  encodeReflogEntry,
  encodeRefValue,
  followRef,
  PackedRefs,
} from "./index.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  const repository = copyOf(oddHistory(hash));
  git(repository, ["update-ref", "--create-reflog", "-m", " two\n lines ", "refs/heads/log", "main"]);
  git(repository, ["update-ref", "refs/heads/log", "main^"]);
  git(repository, ["pack-refs", "--all"]);
  const [packed, log, head] = ["packed-refs", "logs/refs/heads/log", "HEAD"].map((name) =>
    readFileSync(`${repository}/${name}`),
  );

  test("packed refs round-trip, and each is found", () =>
    forAll(
      fc.uniqueArray(
        fc.record(
          { name: anyRefName, id: anyId(hash), peeled: anyId(hash) },
          { requiredKeys: ["name", "id"] },
        ),
        { selector: ({ name }) => name },
      ),
      (refs) => {
        const file = new PackedRefs(encodePackedRefs(refs), hash);
        const sorted = refs.toSorted((a, b) => compareText(a.name, b.name));
        expect(file.list()).toEqual(sorted);
        expect(file.list("refs/heads/a/")).toEqual(
          sorted.filter(({ name }) => name.startsWith("refs/heads/a/")),
        );
        expect([...refs, { name: "refs/heads/c" }].map(({ name }) => file.get(name))).toEqual([
          ...refs,
          undefined,
        ]);
      },
    ));

  test("reflog entries and values round-trip", () =>
    forAll(
      fc.record({
        oldId: anyId(hash),
        newId: anyId(hash),
        committer: anyIdentity,
        message: fc.constantFrom("", "a: b"),
      }),
      anyRefName,
      (entry, target) => {
        expect(decodeReflog(encodeReflogEntry(entry), hash)).toEqual([entry]);
        for (const value of [{ target }, { id: entry.newId }])
          expect(decodeRefValue(encodeRefValue(value), hash)).toEqual(value);
      },
    ));

  test("git's files are read, and written back the same", () => {
    const file = new PackedRefs(packed, hash);
    expect(file.get("refs/tags/twice").peeled).toBe(git(repository, ["rev-parse", "twice^{}"]));
    expectBytes(encodePackedRefs(file.list()), packed);
    const [first, second] = decodeReflog(log, hash);
    expectBytes(concatBytes([{ ...first, message: " two\n lines " }, second].map(encodeReflogEntry)), log);
    expect(decodeRefValue(head, hash)).toEqual({ target: "refs/heads/main" });
  });

  test("an unsorted file is searched too", () => {
    const refs = new PackedRefs(packed, hash).list().map(({ name, id }) => ({ name, id }));
    const file = new PackedRefs(
      encodeText(
        refs
          .toReversed()
          .map(({ id, name }) => `${id} ${name}\n`)
          .join(""),
      ),
      hash,
    );
    expect([file.fullyPeeled, refs.map(({ name }) => file.get(name))]).toEqual([false, refs]);
  });

  test("damage gives an error or a value", async () => {
    await forAll(anyDamage(packed), (damaged) =>
      valueOrGitError(() => [
        new PackedRefs(damaged, hash).get("refs/tags/blob"),
        new PackedRefs(damaged, hash).list(),
      ]),
    );
    await forAll(anyDamage(log), (damaged) => expect(decodeReflog(damaged, hash).length).toBeLessThan(3));
    await forAll(anyDamage(head), (damaged) => valueOrGitError(() => decodeRefValue(damaged, hash)));
  });
});

test("symbolic refs end, or are refused", async () => {
  const chain = (length) => (name) => (name.length < length ? { target: `${name}A` } : undefined);
  expect(await followRef("A", chain(5))).toEqual({ name: "AAAAA", id: undefined });
  await expectFailure(followRef("A", chain(6)), "limit-exceeded", /maxSymrefDepth/);
  await expectFailure(
    followRef("A", (name) => ({ target: name === "A" ? "B" : "A" })),
    "corrupt-ref",
    /'A' -> 'B' -> 'A'/,
  );
});
