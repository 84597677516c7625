import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const beside = (name, path) => fileURLToPath(new URL(path, import.meta.resolve(name)));

/** A plugin that adds files to the output. `list` gets the ids of the bundled modules, and returns contents by name. */
const adding = (list) => ({
  name: "adding",
  generateBundle() {
    for (const [fileName, source] of Object.entries(list([...this.getModuleIds()])))
      this.emitFile({ type: "asset", fileName, source });
  },
});

/** The licences of the libraries that these modules are from. */
function licences(modules) {
  const roots = new Set(modules.flatMap((id) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(id) ?? []));
  const textOf = (root) =>
    readFileSync(`${root}/${readdirSync(root).find((name) => /^licen[cs]e/i.test(name))}`);
  return [...roots].map((root) => `${root.split("node_modules/").at(-1)}\n\n${textOf(root)}`).join("\n");
}

/** Commander loads `node:child_process`, and with it the network stack, for a feature that is not used. */
const leanCommander = {
  name: "lean-commander",
  resolveId: (id, importer) =>
    id === "node:child_process" && importer.includes("/commander/") ? "\0nothing" : null,
  load: (id) => (id === "\0nothing" ? "module.exports = {};" : null),
};

/** Each command needs a part of this package, so it is taken a file at a time and not as one bundle. */
const splitHistory = {
  name: "split-history",
  resolveId: (id) =>
    id.startsWith("@packwire/history")
      ? beside("@packwire/history", id.endsWith("/internal") ? "../internal.js" : "../index.js")
      : null,
};

const explorerScript = (name, assets = []) => ({
  input: `explorer/${name}.ts`,
  platform: "browser",
  output: { dir: "dist/explorer", format: "iife", minify: true },
  plugins: [
    adding((modules) => ({
      [`${name}.licences.txt`]: licences(modules),
      ...Object.fromEntries(assets.map((asset) => [asset, readFileSync(`explorer/${asset}`)])),
    })),
  ],
});

// The command is bundled with the packages that it uses, as CommonJS. Finding and loading them as ES modules takes
// longer than all the rest of a short command.
const command = {
  input: {
    main: "src/main.ts",
    // The packages load these by name, from their own directory.
    "node-worker": beside("@packwire/packfile", "threads/node-worker.js"),
    "node-search-worker": beside("@packwire/packfile", "threads/node-search-worker.js"),
    portable: beside("@packwire/zlib", "backend/portable.js"),
  },
  external: (id) => Object.hasOwn(dependencies, /^(?:@[^/]+\/)?[^/]*/.exec(id)[0]),
  platform: "node",

  treeshake: { moduleSideEffects: "no-external" },
  output: {
    dir: "dist",
    cleanDir: true,
    format: "cjs",
    strict: true,
    dynamicImportInCjs: false,
    minify: { compress: true, mangle: { keepNames: true } },
  },
  plugins: [
    leanCommander,
    splitHistory,
    adding((modules) => ({ "package.json": '{ "type": "commonjs" }\n', "licences.txt": licences(modules) })),
  ],
};

export default [command, explorerScript("page", ["index.html", "style.css"]), explorerScript("worker")];
