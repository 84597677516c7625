import { readFileSync, rmSync } from "node:fs";
import { adding, licences } from "../../scripts/bundle-assets.js";

rmSync("dist", { recursive: true, force: true });

const script = (name, assets = []) => ({
  input: `browser/${name}.ts`,
  platform: "browser",
  output: { dir: "dist/explorer", format: "iife", minify: true },
  plugins: [
    adding((modules) => ({
      [`${name}.licences.txt`]: licences(modules),
      ...Object.fromEntries(assets.map((asset) => [asset, readFileSync(`browser/${asset}`)])),
    })),
  ],
});

export default [script("page", ["index.html", "style.css"]), script("worker")];
