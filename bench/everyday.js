// What a Git host does all day, against git, the current git and Gitea:
//
//     node bench/everyday.js [<repository>] [--only <case>]... [--skip <peer>]... [--runs <n>]

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { parseArgs } from "node:util";
import { CALLS, timeCalls } from "./everyday/calls.js";
import { REQUESTS, timeRequests } from "./everyday/requests.js";
import { git, prepareSource } from "./sources.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: "string", multiple: true, default: [...Object.keys(REQUESTS), ...Object.keys(CALLS)] },
    skip: { type: "string", multiple: true, default: [] },
    runs: { type: "string", default: "15" },
  },
});
const unknown = values.only.find((name) => !(name in REQUESTS || name in CALLS));
if (unknown) throw new Error(`no case is called ${unknown}`);

/** `samples` has, for each tool, its median milliseconds and bytes. */
function report(name, samples) {
  const { git: reference, packwire } = samples;
  const ratios = Object.entries(samples)
    .filter(([tool]) => tool !== "packwire")
    .map(([tool, { time }]) => `${(packwire.time / time).toFixed(2)}× ${tool}'s ${time.toFixed(1)}`);
  const size = reference.size > 10_000 ? `; ${(packwire.size / reference.size).toFixed(2)}× git's size` : "";
  console.log(`${name}: ${packwire.time.toFixed(1)} ms, ${ratios.join(", ")}${size}`);
}

const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
try {
  const source = prepareSource(`${scratch}/source.git`, positionals[0]);
  console.log(`${source.summary}; Node ${process.versions.node}, ${git(".", ["version"])}`);
  const options = { scratch, skip: values.skip, runs: Number(values.runs), report };
  const chosen = (cases) => values.only.filter((name) => name in cases);
  if (chosen(REQUESTS).length > 0) await timeRequests(source, chosen(REQUESTS), options);
  if (chosen(CALLS).length > 0) await timeCalls(source, chosen(CALLS), options);
} finally {
  rmSync(scratch, { recursive: true });
}
