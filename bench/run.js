// Times packwire and its peers in turn, and reports ratios to git and peak memory.

import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { parseArgs } from "node:util";
import { listen, runHttpBackend } from "../test/support/http-backend.js";
import { CASES } from "./cases.js";
import { measure, median } from "./measure.js";
import { git, prepareSource } from "./sources.js";

const USAGE = `usage: npm run bench -- [<repository> | --blob <MiB>] [--runs <n>] [--only <case>]... [--skip <tool>]...
cases: ${Object.keys(CASES).join(", ")}`;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "5" },
    only: { type: "string", multiple: true, default: Object.keys(CASES) },
    skip: { type: "string", multiple: true, default: [] },
    blob: { type: "string" },
    help: { type: "boolean", short: "h" },
  },
});
if (values.help || !(values.runs >= 1) || values.only.some((name) => !Object.hasOwn(CASES, name))) {
  console.error(USAGE);
  process.exit(2);
}

async function runCase(name, source, scratch) {
  const { tools, result } = CASES[name](source);
  const chosen = Object.entries(tools).filter(
    ([tool, command]) => command && (tool === "git" || !values.skip.includes(tool)),
  );
  const samples = Object.fromEntries(chosen.map(([tool]) => [tool, []]));
  // In turn, so that a slow spell of the machine's falls on all alike.
  for (let run = 0; run < values.runs; run++) {
    for (const [tool, command] of chosen) {
      const directory = mkdtempSync(`${scratch}/run-`);
      const sample = { ...(await measure(command, directory)), ...result(directory, tool) };
      samples[tool].push(sample);
      if ("answer" in sample && sample.answer !== samples.git[0].answer)
        throw new Error(`${name}: ${tool}'s result is not git's`);
      rmSync(directory, { recursive: true });
    }
  }
  const typical = (tool, field) => median(samples[tool].map((sample) => sample[field]));
  for (const [tool] of chosen) {
    const ratio = (field) => (typical(tool, field) / typical("git", field)).toFixed(2);
    const peak = Math.max(...samples[tool].map((sample) => sample.peak));
    const size = samples[tool][0].size ? ratio("size") : "";
    console.log(
      `| ${name} | ${tool} | ${typical(tool, "seconds").toFixed(2)} | ${ratio("seconds")} | ${peak ? peak.toFixed(0) : "unknown"} | ${size} |`,
    );
  }
}

const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
const server = await listen((request, response) => runHttpBackend(request, response, { root: scratch }));
try {
  const source = {
    ...prepareSource(`${scratch}/source.git`, positionals[0], values.blob),
    url: `${server.url}/source.git`,
  };
  console.log(
    `${source.summary}; Node ${process.versions.node}, ${git(".", ["version"])}, ${cpus().length} × ${cpus()[0].model}`,
  );
  console.log(`Medians of ${values.runs} runs, and the highest peak.\n`);
  console.log("| Case | Tool | Seconds | Time ÷ git | Peak MiB | Size ÷ git |\n|---|---|---|---|---|---|");
  for (const name of values.only) await runCase(name, source, scratch);
} finally {
  await server.close();
  rmSync(scratch, { recursive: true });
}
