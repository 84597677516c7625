// npm run simulate -- [--from <seed>] [--seeds <count>] [--plant <bug>]
//
// Prints a line for each seed that fails, and then what happened in all of them, as JSON.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { build } from "rolldown";

/** Each changes one thing in the product's code, and has to be caught. */
const BUGS = {
  // A swap that lost a race is taken to have been made.
  swap: ['now.nonces.includes(nonce) ? "made" : "lost"', '"made"'],
  // A sweep forgets a repository's forks.
  deletion: ["if (manifest) members.push(", "if (manifest && members.length === 0) members.push("],
  // A sweep does not stop the swaps of writers that have stalled.
  fence: ["readFamily(backend, family, fence)", "readFamily(backend, family)"],
};

const { values } = parseArgs({
  options: {
    from: { type: "string", default: "0" },
    seeds: { type: "string", default: "1000" },
    plant: { type: "string" },
  },
});
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** As one file with its scratch space in memory, the product waits for nothing but the simulation's own timers. */
async function load() {
  const [sound, planted] = BUGS[values.plant] ?? [];
  let isPlanted = false;
  function transform(code) {
    if (!sound || !code.includes(sound)) return null;
    isPlanted = true;
    return code.replace(sound, planted);
  }
  const directory = mkdtempSync(join(tmpdir(), "packwire-simulation-"));
  try {
    const file = join(directory, "scenario.mjs");
    await build({
      input: path("scenario.js"),
      platform: "node",
      resolve: { alias: { "#scratch": path("../../packages/store/dist/engine/scratch/portable.js") } },
      plugins: [{ name: "plant", transform }],
      logLevel: "silent",
      output: { file, codeSplitting: false },
    });
    if (values.plant && !isPlanted) throw new Error(`there is nowhere to plant the bug ${values.plant}`);
    return await import(pathToFileURL(file));
  } finally {
    rmSync(directory, { recursive: true });
  }
}

const { simulate, FAULTS } = await load();
Error.stackTraceLimit = values.seeds === "1" ? 30 : 0;
const events = [
  "seeds",
  "failed",
  "made",
  "stale",
  "refused",
  "unknown",
  "swap",
  "remove",
  "prune",
  "fork",
  ...FAULTS,
];
const tally = Object.fromEntries(events.map((event) => [event, 0]));
for (let seed = Number(values.from); tally.seeds < values.seeds && !(values.plant && tally.failed); seed++) {
  tally.seeds++;
  await simulate(seed, tally).catch((error) => {
    tally.failed++;
    console.log(`seed ${seed}: ${error.message}`);
    if (values.seeds === "1") console.dir(error, { depth: 5 });
  });
}
console.log(JSON.stringify(tally));
process.exitCode = tally.failed > 0 ? 1 : 0;
