import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { runProgram } from "../support/git.ts";
import { tempDir } from "../support/temp.ts";

const here = import.meta.dirname;
const compile = (directory) => runProgram(resolve("node_modules/.bin/tsc"), directory, ["--pretty", "false"]);

test("nothing that was released is removed", async () => {
  expect(await compile(here)).toMatchObject({ stdout: "", status: 0 });
});

const REMOVALS = [
  ["Type", "{ a?: 1; b?: 2 }", "{ a?: 1 }", ".b is gone"],
  ["Type", "{ a: 1 }", "{ a: 1; b(): void }", ".b is now required"],
  ["Type", '"a" | "b"', '"a"', " accepts less"],
  ["Type", "{ m(a: string | number): void }", "{ m(a: string): void }", ".m(parameter 0) accepts less"],
  [
    "Type",
    "{ hook?: (event: { a: 1; b: 2 }) => void }",
    "{ hook?: (event: { a: 1 }) => void }",
    ".hook(parameter 0).b is gone",
  ],
  ["Value", "(a: 1, b?: 2) => void", "(a: 1) => void", "(parameter 1) is gone"],
  ["Value", "(a: 1) => void", "(a: 1, b: 2) => void", " takes another number of parameters"],
  ["Value", "(a: Uint8Array | string) => void", "(a: Uint8Array) => void", "(parameter 0) accepts less"],
  ["Value", "(a: Iterable<1>) => void", "(a: 1[]) => void", "(parameter 0).length is now required"],
  ["Value", "(o?: { a?: 1; b?: 2 }) => void", "(o?: { a?: 1 }) => void", "(parameter 0).b is gone"],
  ["Value", "() => Promise<{ a: 1; b?: 2 }[]>", "() => Promise<{ a: 1 }[]>", "()[].b is gone"],
  ["Value", "() => string", "() => string | undefined", "() may be something else"],
  ["Value", "{ (a: 1): 1; (a: 2): 2 }", "(a: 2) => 2", "(parameter 0) accepts less"],
  ["Value", "new (a: 1, b?: 2) => object", "new (a: 1) => object", "(parameter 1) is gone"],
  [
    "Value",
    "{ prototype: { a(): void; b(): void } }",
    "{ prototype: { a(): void } }",
    ".prototype.b is gone",
  ],
];

const ADDITIONS = [
  ["Type", "{ a: 1 }", "{ a: 1; b?(): void }"],
  ["Type", '"a"', '"a" | "b"'],
  ["Value", "(a: string) => { a: 1 }", "(a: string | number, b?: 2) => { a: 1; b: 2 }"],
  ["Value", "(store: { read(): void; path: string }) => void", "(store: { read(): void }) => void"],
];

test("the comparison names each kind of removal, and passes over additions", async () => {
  const checks = [...REMOVALS, ...ADDITIONS].map(([kind, before, now, sentence]) => {
    const lost = `LostFrom${kind}<${before}, ${now}, "">`;
    return sentence ? `"${sentence}" satisfies ${lost};` : `none<${lost}>();`;
  });
  const config = JSON.parse(readFileSync(`${here}/tsconfig.json`, "utf8"));
  config.compilerOptions.types = [];
  const result = await compile(
    tempDir({
      "tsconfig.json": JSON.stringify(config),
      "lost.ts": readFileSync(`${here}/lost.ts`),
      "released.ts": [
        'import { type LostFromType, type LostFromValue, none } from "./lost.ts";',
        ...checks,
      ].join("\n"),
    }),
  );
  expect(result).toMatchObject({ stdout: "", status: 0 });
});
