// npm run fuzz -- [--minutes <n>] [--seed <n>] [--only <target>]

import { parseArgs } from "node:util";
import { hashAlgorithms } from "@packwire/oid";
import { createTargets, tryTarget } from "./targets.js";

const { values } = parseArgs({
  options: { minutes: { type: "string", default: "10" }, seed: { type: "string" }, only: { type: "string" } },
});
const firstSeed = Number(values.seed ?? Math.floor(Math.random() * 1e9));
/** No input is much over 100 kB, so a parser that takes this much of the processor is not linear. */
const SLOW_MS = 1500;
const processorMs = () => process.cpuUsage().user / 1000;

for (const hash of hashAlgorithms) {
  const targets = Object.entries(await createTargets(hash)).filter(([name]) =>
    name.startsWith(values.only ?? ""),
  );
  // A run of these takes a thousand times as long as a parser's.
  const weightOf = (name) => (/^(?:server|client|repository)/.test(name) ? 8 : 1);
  const share = (values.minutes * 30_000) / targets.reduce((sum, [name]) => sum + weightOf(name), 0);
  for (const [name, target] of targets) {
    let seed = firstSeed;
    /** The first seed for each way of failing. */
    const faults = new Map();
    for (const end = Date.now() + share * weightOf(name); Date.now() < end; seed++) {
      const start = processorMs();
      const error = await tryTarget(target, seed);
      const fault = error
        ? String(error.stack ?? error)
        : processorMs() - start > SLOW_MS && "it took too long";
      const cause = fault && (/\n {4}at .*\/packages\/.*/.exec(fault)?.[0] ?? fault.slice(0, 20));
      if (fault && !faults.has(cause))
        faults.set(cause, `--seed ${seed}: ${fault.replace(/(.{200}).+/g, "$1…")}`);
    }
    console.log(`${name} (${hash}): ${seed - firstSeed} runs from the seed ${firstSeed}`);
    for (const fault of faults.values()) console.log(`FAILED ${name} (${hash}) with ${fault}`);
    if (faults.size > 0) process.exitCode = 1;
  }
}
