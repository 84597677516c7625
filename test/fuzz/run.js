// npm run fuzz -- [--minutes <n>] [--seed <n>] [--only <target>]

import { parseArgs } from "node:util";
import { hashAlgorithms } from "@packwire/oid";
import { createTargets, tryTarget } from "./targets.js";

const { values } = parseArgs({
  options: { minutes: { type: "string", default: "10" }, seed: { type: "string" }, only: { type: "string" } },
});
const firstSeed = Number(values.seed ?? Math.floor(Math.random() * 1e9));
const SLOW_MS = 5000;

for (const hash of hashAlgorithms) {
  const targets = Object.entries(await createTargets(hash)).filter(
    ([name]) => name === (values.only ?? name),
  );
  // The server gets a quarter of the time.
  const weightOf = (name) => (name === "server" ? Math.max(targets.length / 3, 1) : 1);
  const share = (values.minutes * 30_000) / targets.reduce((sum, [name]) => sum + weightOf(name), 0);
  for (const [name, target] of targets) {
    let [seed, fault] = [firstSeed, undefined];
    for (const end = Date.now() + share * weightOf(name); !fault && Date.now() < end; seed++) {
      const start = Date.now();
      fault =
        (await tryTarget(target, seed)) ??
        (Date.now() - start > SLOW_MS ? new Error("it took too long") : undefined);
    }
    console.log(
      `${name} (${hash}): ${fault ? `FAILED with --seed ${seed - 1}\n${fault.stack}` : `${seed - firstSeed} runs from the seed ${firstSeed}`}`,
    );
    if (fault) process.exitCode = 1;
  }
}
