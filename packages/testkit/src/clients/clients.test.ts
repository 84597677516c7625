import { execFileSync } from "node:child_process";
import { posix } from "node:path";
import { decodeText, encodeText } from "@packwire/bytes";
import { decodeTree, FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { Random } from "../mutators/random.ts";
import { fillCommand } from "./command-line.ts";
import { crashOf } from "./crashes.ts";
import { coverageOf, type Recipe, schedule } from "./fuzz/cases.ts";
import { mightLeadOut } from "./fuzz/mutations.ts";
import { decodeCase, encodeCase } from "./fuzz/replay-file.ts";
import { DAMAGE_RULES } from "./rules/all.ts";

test("a URL and a directory stay text, however they are quoted", () => {
  const values = { url: "http://h/$(echo no)&x", dir: `/a b/it's "so" \\ \`echo no\` {url}` };
  const line = fillCommand(
    `printf '%s\\n' {url} {dir} '{dir}' "<{dir}>" --to={dir}/x tool.py`,
    values,
    (word) => (word === "tool.py" ? "/my tools/tool.py" : undefined),
  );
  const { url, dir } = values;
  expect(execFileSync("sh", ["-c", line], { encoding: "utf8" }).trimEnd().split("\n")).toEqual([
    ...[url, dir, dir, `<${dir}>`, `--to=${dir}/x`, "/my tools/tool.py"],
  ]);
});

test.each([
  [1, "TypeError: x is not a function\n    at parse (/c/pack.js:10:5)\n", "parse (/c/pack.js:10:5)"],
  [
    1,
    'Traceback (most recent call last):\n  File "a.py", line 9, in m\n    f()\n  File "b.py", line 2, in f\n    x[1]\nIndexError: x\n',
    '"b.py", line 2',
  ],
  [
    2,
    "panic: index out of range\n\ngoroutine 1 [running]:\nmain.parse()\n\t/c/main.go:12 +0x1d\n",
    "/c/main.go:12",
  ],
  [101, "thread 'main' panicked at src/main.rs:4:5:\n", "src/main.rs:4:5:"],
  [1, 'Exception in thread "main" java.lang.Error\n\tat a.B.c(B.java:7)\n', "a.B.c(B.java:7)"],
  ["SIGSEGV", "", "SIGSEGV"],
  [134, "", "status 134"],
  [0xc000_0005, "", "status 3221225477"],
  [128, "fatal: pack has bad object at offset 12: inflate returned -3\n", undefined],
  [1, "Error: the pack's checksum is wrong\n", undefined],
  [255, "", undefined],
])("status %s and %j is a crash at %s", (status, output, place) => {
  expect(crashOf({ status, output, timedOut: false })).toBe(place);
});

describe("nothing that is served leads out of the sandbox", () => {
  const [outside, clone] = ["/sandbox/outside", "/sandbox/1/2/3/4/5/6/7/8/clone"];

  test.each(DAMAGE_RULES.filter(({ id }) => /^tree-|^bad-(?:ref-name|head)/.test(id)))(
    "$id",
    ({ variants }) => {
      for (const variant of Object.values(variants)) {
        const { objects, refs, tip } = variant({ hash: "sha1", random: new Random(1), outside }).history!;
        const contentOf = (id: string): Uint8Array => objects.get(id as ObjectId)!.content;
        const pathsOf = (tree: string, base: string): string[] =>
          decodeTree(contentOf(tree), "sha1").flatMap(({ name, mode, id }) => {
            const path = posix.resolve(base, name.replaceAll("\\", "/"));
            if (mode === FileMode.tree) return pathsOf(id, path);
            return mode === FileMode.symlink ? posix.resolve(base, decodeText(contentOf(id))) : path;
          });
        const paths = [
          ...pathsOf(decodeText(contentOf(tip)).slice(5, 45), clone),
          ...[...refs.keys()].map((name) => posix.resolve(clone, name.replace(/^refs\/\w+\//, ""))),
        ];
        expect(paths.filter((path) => !path.startsWith("/sandbox/"))).toEqual([]);
      }
    },
  );

  test("a mutated name that climbs, or could be absolute, is not sent", () => {
    const names = [
      "refs/heads/../x",
      "refs/heads//x",
      "id /x",
      "HEAD:/x",
      "refs/tags/c:x",
      "a\\b",
      "refs/heads/main",
    ];
    expect(names.filter((name) => !mightLeadOut(encodeText(name)))).toEqual(["refs/heads/main"]);
  });
});

test("each kind of damage comes in the first 40 cases, and every variant in the first 250", () => {
  const cases = schedule(new Random(1), () => []);
  const first = Array.from({ length: 250 }, (): Recipe => cases.next().value);
  const early = first.slice(0, 40).map(({ rule }) => rule);
  expect(DAMAGE_RULES.map(({ id }) => id).filter((id) => !early.includes(id))).toEqual([]);
  expect(coverageOf(first, []).flatMap(({ missed }) => missed)).toEqual([]);
  expect(coverageOf(first.slice(0, 1), []).filter(({ sent }) => sent > 0)).toHaveLength(1);
});

test("a replay file keeps every byte, and anything else is refused", () => {
  const body = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const replies = [{ to: "GET /", status: 200, headers: { "content-type": "text/plain" }, body }];
  const transcript = { expectation: { demand: "either" as const, hasPlainFiles: true }, replies };
  const item = { rule: "mutation", variant: "pack", seed: 3, dialect: "v0" as const, transcript };
  const text = decodeText(encodeCase(item, "a note"));
  expect(decodeCase(encodeText(text))).toEqual(item);
  for (const [from, to, message] of [
    ["packwire-client-replay", "packwire-replay", /not a client's replay file/],
    ['"version": 1', '"version": 2', /version '2' is not supported/],
    ['"variant": "pack"', '"variant": "constructor"', /is not known/],
    ['"status": 200', '"status": 7', /no request, status or type/],
  ] as const)
    expect(() => decodeCase(encodeText(text.replace(from, to)))).toThrow(message);
});
