// Builds what Node loads of the package in the current directory: one file for each entry point. Node takes about a
// millisecond to load a module. Bundlers get the compiler's output, a file for each source file, which they can split.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { lendingRequire } from "./scripts/lend-require.js";

const { exports, imports } = JSON.parse(readFileSync("package.json", "utf8"));
const mapped = Object.values({ ...exports, ...imports }).flatMap((conditions) => conditions.node ?? []);
const entries = [
  ...mapped.map((path) => /^\.\/dist\/bundled\/(.*)\.js$/.exec(path)[1]),
  // These are loaded by their path.
  ...readdirSync("src", { recursive: true }).flatMap(
    (path) => /^(.*-worker)\.ts$/.exec(path.replaceAll("\\", "/"))?.[1] ?? [],
  ),
];

rmSync("dist", { recursive: true, force: true });

export default {
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  external: (id, importer) => importer !== undefined && /^[@#a-z][^:]|^node:/.test(id),
  platform: "neutral",
  plugins: [lendingRequire],
  output: { dir: "dist/bundled" },
};
