import { fileURLToPath } from "node:url";
import { rolldown } from "rolldown";

/**
 * Bundles a module, given as text, for a browser: what it needs from the start in one file, and what it loads on
 * demand in others. The first of the chunks is `entry.js`. Anything that cannot be resolved is an error.
 */
export async function bundleForBrowser(code, output = {}) {
  const entry = fileURLToPath(new URL("../entry.js", import.meta.url));
  const build = await rolldown({
    input: entry,
    platform: "browser",
    plugins: [
      {
        name: "entry",
        resolveId: (id) => (id === entry ? id : null),
        load: (id) => (id === entry ? code : null),
      },
    ],
    onLog(_, { code, message }) {
      if (code === "UNRESOLVED_IMPORT") throw new Error(message);
    },
  });
  const codeSplitting = { groups: [{ name: "first", tags: ["$initial"] }] };
  return (await build.generate({ minify: true, codeSplitting, ...output }).finally(() => build.close()))
    .output;
}
