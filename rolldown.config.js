// Builds the package in the current directory into one file for each entry point. Node takes about a
// millisecond to load a module, which for a file each would be most of a short command's time.
import { readdirSync, readFileSync } from "node:fs";

const { exports, imports } = JSON.parse(readFileSync("package.json", "utf8"));
const mapped = Object.values({ ...exports, ...imports }).flatMap(Object.values);
const entries = [
  ...mapped.flatMap((path) => /^\.\/dist\/(.*)\.js$/.exec(path)?.[1] ?? []),
  ...readdirSync("src", { recursive: true }).flatMap((path) => /^(.*-worker)\.ts$/.exec(path)?.[1] ?? []),
];

export default {
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  external: (id, importer) => importer !== undefined && /^[@#a-z][^:]|^node:/.test(id),
  platform: "neutral",
  output: { dir: "dist", cleanDir: true },
};
