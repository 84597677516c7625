import { compareText, decodeText } from "@packwire/bytes";
import { hashAlgorithms } from "@packwire/oid";
import { anyId, anyRefName, anyText } from "@packwire/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { forAll, valueOrGitError } from "../../../test/support/properties.ts";
import { encodeReftable } from "./encode.ts";
import { Reftable } from "./table.ts";

const index = fc.integer({ min: 5, max: 9 });
const name = fc.oneof(
  anyRefName,
  fc.nat(400).map((number) => `refs/heads/${number}`),
);

function anyContent(hash) {
  const id = anyId(hash);
  const ref = fc.oneof(
    fc.record({ value: fc.oneof(fc.constant(null), fc.record({ id }), fc.record({ target: name })) }),
    fc.record({ value: fc.record({ id }), peeled: id }),
  );
  const committer = fc.record({
    name: anyText(),
    email: anyText(),
    time: fc.nat(),
    zone: fc.constantFrom("+0000", "-0330", "+1245"),
  });
  const entry = fc.option(fc.record({ oldId: id, newId: id, committer, message: anyText() }));
  const records = (body, selector) =>
    fc.uniqueArray(fc.tuple(name, index, body), { selector, maxLength: 60, size: "max" });
  return fc.record({
    minUpdateIndex: fc.constant(5),
    maxUpdateIndex: fc.constant(9),
    refs: records(ref, ([name]) => name).map((all) =>
      all.map(([name, updateIndex, rest]) => ({ name, updateIndex, ...rest })),
    ),
    logs: records(entry, ([name, updateIndex]) => name + updateIndex).map((all) =>
      all.map(([name, updateIndex, entry]) => ({ name, updateIndex, entry })),
    ),
  });
}

const byKey = (a, b) => compareText(a.name, b.name) || b.updateIndex - a.updateIndex;

describe.each(hashAlgorithms)("%s", (hash) => {
  test("every record is found again, through any depth of index", () =>
    forAll(anyContent(hash), fc.constantFrom(100, 256, 4096), (content, blockSize) => {
      const table = new Reftable(encodeReftable(content, hash, { blockSize }));
      const [refs, logs] = [content.refs.toSorted(byKey), content.logs.toSorted(byKey)];
      expect([table.hash, [...table.refs()], [...table.logs()]]).toEqual([hash, refs, logs]);
      expect(refs.map(({ name }) => table.get(name))).toEqual(refs);
      expect([...table.refs("refs/heads/1")]).toEqual(
        refs.filter(({ name }) => name.startsWith("refs/heads/1")),
      );
      for (const { name } of logs.slice(0, 5))
        expect([...table.logs(name)]).toEqual(logs.filter((log) => log.name === name));
      expect([table.get("A"), table.get("z")]).toEqual([undefined, undefined]);
    }));

  test("damage gives a GitError or a value", () =>
    forAll(anyContent(hash), fc.nat(), (content, seed) =>
      valueOrGitError(() => {
        const file = encodeReftable(content, hash, { blockSize: 256 });
        file[seed % file.length] ^= 1 + (seed % 255);
        const table = new Reftable(file);
        return [
          [...table.refs()],
          [...table.logs()],
          table.get("refs/heads/2"),
          [...table.logs("refs/heads/2")],
        ];
      }),
    ));
});

test("a table is laid out as the specification says", () => {
  const refs = [
    { name: "HEAD", updateIndex: 1, value: { target: "refs/heads/m" } },
    { name: "HEADS", updateIndex: 2, value: null },
  ];
  const header = `REFT\x01\0\x10\0${"\0".repeat(7)}\x01${"\0".repeat(7)}\x02`;
  const block = "r\0\0\x39" + "\0\x23HEAD\0\x0crefs/heads/m" + "\x04\x08S\x01" + "\0\0\x1c\0\x01";
  expect(
    decodeText(
      encodeReftable({ minUpdateIndex: 1, maxUpdateIndex: 2, refs, logs: [] }, "sha1").subarray(0, -4),
    ),
  ).toBe(header + block + header + "\0".repeat(40));
});
