// Beside the usual build, this makes the inflater that bundlers get. pako's tables for deflate are made by calls that a
// bundler cannot know to be pure, and would keep a third of pako in a page that only reads.
import usual from "../../rolldown.config.js";
import { adding, licences } from "../../scripts/bundle-assets.js";

export default [
  usual,
  {
    input: { inflate: "src/backend/portable.ts" },
    platform: "browser",
    treeshake: { manualPureFunctions: ["Config", "zero$1", "Array", "Uint8Array"] },
    output: { dir: "dist/portable" },
    plugins: [adding((modules) => ({ "licences.txt": licences(modules) }))],
  },
];
