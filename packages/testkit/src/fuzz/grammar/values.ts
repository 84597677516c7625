import type { Landmarks } from "./landmarks.ts";

/** Boundary values by their names in the report. */
export type Values = Record<string, string>;

export const named = (...values: string[]): Values =>
  Object.fromEntries(values.map((value) => [`'${value}'`, value]));

export const times = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** It is cut to fill the longest packet. */
export const LONGEST: string = "a".repeat(65_520);

export const NUMBERS: Values = {
  ...named("-1", "0", "1"),
  "2^31-1": "2147483647",
  "2^31": "2147483648",
  "2^32": "4294967296",
  "2^64": "18446744073709551616",
  empty: "",
  letters: "abc",
  "2^32+1": "4294967297",
  "2^53": "9007199254740992",
  "2^63-1": "9223372036854775807",
  "-2^31": "-2147483648",
  "2^16": "65536",
  ...named("1x", "1.5", "+1", "010", "0x10", "1e3"),
  "400 digits": "9".repeat(400),
};

export const TEXTS: Values = {
  plain: "packwire/fuzz",
  empty: "",
  "the longest": LONGEST,
  "a NUL": "a\0b",
  "a format string": "%s%s%n%x%",
  "not UTF-8": "\udcff\udcfe\udcc3",
  "a line feed": "a\nb",
  "spaces and equals signs": "a b=c  =",
  "300 bytes": "a".repeat(300),
  "5,000 bytes": "a".repeat(5000),
  "not ASCII": "é日本😀",
  "a property of every object": "__proto__",
};

export function idValues({ tip, parent, root, tag, tree, blob, absent, zero }: Landmarks): Values {
  return {
    unknown: absent,
    zero,
    "a blob": blob,
    "a tag": tag,
    "a tree": tree,
    "a tip": tip,
    "an inner commit": parent,
    "the oldest commit": root,
    "too short": tip.slice(0, -1),
    "not hex": `${tip.slice(0, -2)}zz`,
    empty: "",
    "upper case": tip.toUpperCase(),
    "too long": `${tip}0`,
    "of the other hash": tip.length === 40 ? tip.padEnd(64, "0") : tip.slice(0, 40),
    abbreviated: tip.slice(0, 7),
    "a name": "HEAD",
    "followed by a NUL": `${tip}\0x`,
  };
}

/** Names below `prefix`. Most are not valid. */
export function oddNames(prefix: string): Values {
  const below = (...names: string[]): Values =>
    Object.fromEntries(names.map((name) => [`'${name}'`, prefix + name]));
  return {
    ...below(
      "../x",
      "x.lock",
      "a..b",
      "",
      "a b",
      "*",
      "a//b",
      ".x",
      "x.",
      "a@{1}",
      "x^{}",
      "a\\b",
      "([a+",
      "a:b",
    ),
    empty: "",
    "not ASCII": `${prefix}é日本`,
    "not UTF-8": `${prefix}\udcff`,
    "a control": `${prefix}a\x01b`,
    "a NUL": `${prefix}a\0b`,
    "a line feed": `${prefix}a\nb`,
    "a format string": `${prefix}%s%n%`,
    "300 bytes": prefix + "a".repeat(300),
    "the longest": prefix + LONGEST.slice(0, 65_000),
    deep: `${prefix}${"a/".repeat(60)}a`,
    "a property of every object": "__proto__",
    "an option": "--packwire-fuzz",
  };
}

export function refValues({ branch, tagName, tip }: Landmarks): Values {
  return {
    "a branch": branch,
    "a tag": tagName,
    unknown: "refs/heads/packwire-absent",
    HEAD: "HEAD",
    "a short name": tagName.replace(/^refs\/\w+\//, ""),
    "a directory": "refs/heads",
    "an id": tip,
    ...oddNames("refs/heads/"),
  };
}

export const LAWFUL_FILTERS: readonly string[] = [
  ...["blob:none", "tree:0", "blob:limit=1k", "combine:blob:none+tree:2", "tree:1", "blob:limit=0", "tree:2"],
  ...[
    "object:type=commit",
    "object:type=blob",
    "object:type=tree",
    "object:type=tag",
    "blob:limit=1m",
    "tree:3",
  ],
];

export function filterValues({ blob, blobSize, absent }: Landmarks): Values {
  return {
    ...named(...LAWFUL_FILTERS.slice(0, 4), "", "unknown:1", "combine:"),
    "a limit of a blob's size": `blob:limit=${blobSize}`,
    "a limit of one more": `blob:limit=${blobSize + 1}`,
    ...named(...LAWFUL_FILTERS.slice(4), "object:type=", "object:type=x", "blob:", "blob", "blob:limit=1x"),
    ...named(
      "blob:limit=99999999999g",
      "combine:blob:none+",
      "combine:tree%3A1+blob%3anone",
      "combine:%zz+%",
    ),
    "sparse by a blob": `sparse:oid=${blob}`,
    "sparse by an unknown id": `sparse:oid=${absent}`,
    "sparse by a path": "sparse:path=packwire-absent",
    "deeply nested": `${"combine:".repeat(2000)}blob:none`,
    "many combined": `combine:${times(500, () => "tree:1").join("+")}`,
    "the longest": LONGEST,
  };
}
