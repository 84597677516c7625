import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const read = (path) => JSON.parse(readFileSync(path, "utf8"));
const manifests = ["package.json", ...readdirSync("packages").map((name) => `packages/${name}/package.json`)];
const { packages: locked } = read("package-lock.json");

/** Node, npm, and what npm installs, for which it writes a `.cmd` file on Windows. */
const programs = new Set([
  "node",
  "npm",
  ...Object.values(locked).flatMap(({ bin = {} }) => Object.keys(bin)),
]);

/** Both shells have `&&` and plain words. They differ on quotes, variables, wildcards and the rest. */
const isPortable = (script) =>
  script
    .split(" && ")
    .every((command) => /^[\w ./:=@-]+$/.test(command) && programs.has(command.split(" ")[0]));

test("every script runs in cmd.exe as it does in sh", () => {
  const scripts = manifests.flatMap((path) => Object.values(read(path).scripts));
  expect(scripts).toContain("npm run build");
  expect(scripts.filter((script) => !isPortable(script))).toEqual([]);
});

test.each([
  "cp a b",
  "tsc && rm -rf dist",
  "A=1 node a.js",
  "node $A",
  "node 'a b'",
  "tsc; tsc",
  "node *.js",
  "./a.js",
])("%s would be caught", (script) => expect(isPortable(script)).toBe(false));

test("npm ci needs no compiler", () => {
  const required = Object.entries(locked).filter(
    ([, { hasInstallScript, optional }]) => hasInstallScript && !optional,
  );
  // esbuild's script only checks its binary, and ssh2's goes on if its add-on cannot be built.
  expect(required.map(([path]) => path).filter(Boolean)).toEqual([
    "node_modules/esbuild",
    "node_modules/ssh2",
  ]);
});
