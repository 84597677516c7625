import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { adding, licences } from "../../scripts/bundle-assets.js";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const beside = (name, path) => fileURLToPath(new URL(path, import.meta.resolve(name)));

const WORKERS = {
  "node-packwire-resolver-worker": ["@packwire/packfile", "threads"],
  "node-packwire-search-worker": ["@packwire/packfile", "threads"],
  "node-packwire-hash-worker": ["@packwire/omnibor", "node"],
};

/** Commander loads `node:child_process`, and with it the network stack, for a feature that is not used. */
const leanCommander = {
  name: "lean-commander",
  resolveId: (id, importer) =>
    id === "node:child_process" && /[\\/]commander[\\/]/.test(importer) ? "\0nothing" : null,
  load: (id) => (id === "\0nothing" ? "module.exports = {};" : null),
};

/** Each command needs a part of this package, so it is taken a file at a time and not as one bundle. */
const splitHistory = {
  name: "split-history",
  resolveId: (id) =>
    id.startsWith("@packwire/history")
      ? {
          id: beside("@packwire/history", id.endsWith("/internal") ? "../internal.js" : "../index.js"),
          moduleSideEffects: false,
        }
      : null,
};

/** The explorer's server looks for its page beside itself, and the manual says that it is there. */
function explorerPage() {
  const directory = beside("@packwire/explorer", "explorer");
  return Object.fromEntries(
    readdirSync(directory).map((name) => [`explorer/${name}`, readFileSync(`${directory}/${name}`)]),
  );
}

// The command is bundled with the packages that it uses, as CommonJS. Finding and loading them as ES modules takes
// longer than all the rest of a short command.
export default {
  input: {
    main: "src/main.ts",
    // These are looked for by name, beside the code that starts them.
    ...Object.fromEntries(
      Object.entries(WORKERS).map(([name, [owner, folder]]) => [name, beside(owner, `${folder}/${name}.js`)]),
    ),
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
    adding(explorerPage),
    adding((modules) => ({ "package.json": '{ "type": "commonjs" }\n', "licences.txt": licences(modules) })),
  ],
};
