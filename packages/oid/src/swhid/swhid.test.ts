import fc from "fast-check";
import { expect, test } from "vitest";
import { forAll } from "../../../../test/support/properties.ts";
import { parseSwhid } from "../index.ts";
import { formatQualifiedSwhid, parseQualifiedSwhid, snapshotId } from "../swhid.ts";

// The ids are the examples of the SWHID specification, and those that Software Heritage's own library gives.
const CONTENT = "swh:1:cnt:4d99d2d18326621ccdd70f5ea66c2e2ac236ad8b";
const VISIT = "swh:1:snp:d7f1b9eb7ccb596c2622c4780febaa02549830f9";
const ANCHOR = "swh:1:rev:2db189928c94d62a3b4757b3eec68f0a4d4113f0";
const ORIGIN = "https://gitorious.org/ocamlp3l/ocamlp3l_cvs.git";
const PATH = "/Examples/SimpleFarm/simplefarm.ml";
const QUALIFIERS = [`origin=${ORIGIN}`, `visit=${VISIT}`, `anchor=${ANCHOR}`, `path=${PATH}`, "lines=9-15"];
const content = { type: "blob", id: CONTENT.slice(10) };

test("qualifiers are read in any order, and written in the canonical one", () => {
  const swhid = parseQualifiedSwhid([CONTENT, ...QUALIFIERS.toReversed()].join(";"));
  expect(swhid).toEqual({
    ...content,
    origin: ORIGIN,
    visit: { type: "snapshot", id: VISIT.slice(10) },
    anchor: { type: "commit", id: ANCHOR.slice(10) },
    path: PATH,
    lines: { start: 9, end: 15 },
  });
  expect(formatQualifiedSwhid(swhid)).toBe([CONTENT, ...QUALIFIERS].join(";"));
});

test.each([VISIT, `${CONTENT};bytes=154-315`, `${CONTENT};bytes=0`, `${ANCHOR};origin=https://a/?b=%3B%25`])(
  "%s is written as it was read",
  (text) => expect(formatQualifiedSwhid(parseQualifiedSwhid(text))).toBe(text),
);

test.each([
  [`${CONTENT};visit=${VISIT}`, CONTENT],
  [`${CONTENT};anchor=${ANCHOR}`, CONTENT],
  [`${CONTENT};lines=1;bytes=2`, `${CONTENT};bytes=2`],
  [`${ANCHOR};lines=1;bytes=2`, ANCHOR],
])("%s means %s", (text, meant) => expect(parseQualifiedSwhid(text)).toEqual(parseQualifiedSwhid(meant)));

test.each([
  ["lines=0", "not a range"],
  ["lines=3-2", "not a range"],
  ["bytes=-1", "not a range"],
  ["path=a", "not absolute"],
  ["origin=", "not a URL"],
  ["path=/a;path=/b", "twice"],
  ["__proto__=a", "not a qualifier"],
  [`origin=${ORIGIN};visit=${ANCHOR}`, "is not snp"],
  [`path=/a;anchor=${CONTENT}`, "is not dir, rev, rel or snp"],
])("%s is refused", (qualifiers, problem) =>
  expect(() => parseQualifiedSwhid(`${CONTENT};${qualifiers}`)).toThrow(problem),
);

test("no invalid id is written, and a snapshot is no git object", () => {
  expect(() => formatQualifiedSwhid({ ...content, anchor: parseSwhid(ANCHOR) })).toThrow("needs a path");
  expect(() => formatQualifiedSwhid({ ...content, id: "a".repeat(64) })).toThrow("64 digits");
  expect(() => parseSwhid(VISIT)).toThrow("is not cnt, dir, rev or rel");
});

test("any path is escaped, and comes back", () => {
  expect(formatQualifiedSwhid({ ...content, path: "/é a;%?\n\udcff" })).toBe(
    `${CONTENT};path=/é%20a%3B%25%3F%0A%FF`,
  );
  forAll(fc.string({ unit: "binary" }), (name) => {
    expect(parseQualifiedSwhid(formatQualifiedSwhid({ ...content, path: `/${name}` })).path).toBe(`/${name}`);
  });
});

test.each([
  ["1a8893e6a86f444e8be8e7bda6cb34fb1735a00e", {}],
  ["c84502e821eb21ed84e9fd3ec40973abc8b32353", { HEAD: null }],
  ["84b4548ea486e4b0a7933fa541ff1503a0afe1e0", { foo: { alias: "bar" } }],
])("the snapshot %s", (id, branches) =>
  expect(snapshotId(Object.entries(branches))).toEqual({ type: "snapshot", id }),
);
