import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** Where `.ci/run` installs the current git. */
export const CURRENT_BIN = fileURLToPath(new URL("../.ci/current/bin", import.meta.url));

const HAS_GNU_TIME = spawnSync("time", ["-f", "%M", "true"]).status === 0;
const REPORT_PEAK = `data:text/javascript,import { writeFileSync } from "node:fs"; process.on("exit", () => writeFileSync("peak", String(process.resourceUsage().maxRSS)));`;

/** Without the user's git settings. Extra certificates would add their parsing to each start of Node. */
const env = {
  ...process.env,
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_NOSYSTEM: "1",
  NODE_EXTRA_CA_CERTS: undefined,
};

/** A command's wall time, start-up included, and the peak resident MiB of its largest process. Git's needs GNU time. */
export async function measure(command, cwd) {
  let [program, ...args] = command;
  if (HAS_GNU_TIME) [program, ...args] = ["time", "-f", "%M", "-o", "peak", ...command];
  else if (program === process.execPath) args.unshift("--import", REPORT_PEAK);
  writeFileSync(`${cwd}/peak`, "");
  const start = performance.now();
  const [status] = await once(
    spawn(program, args, { cwd, env, stdio: ["ignore", "ignore", "inherit"] }),
    "close",
  );
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command.join(" ")} exited with ${status}`);
  return { seconds, peak: readFileSync(`${cwd}/peak`, "utf8") / 1024 };
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/**
 * Each job's median milliseconds, and the median of the sizes that it returns. `prepare(run)` gives the `jobs` by name, and
 * may give a `rest` to take after each. They take turns, so that a busy moment weighs on all alike.
 */
export async function inTurns({ runs, warmUps = 0 }, prepare) {
  const samples = {};
  for (let run = 0; run < warmUps + runs; run++) {
    const { jobs, rest } = await prepare(run);
    for (const [name, job] of Object.entries(jobs)) {
      const start = performance.now();
      const size = Number(await job()) || 0;
      samples[name] ??= [];
      if (run >= warmUps) samples[name].push({ time: performance.now() - start, size });
      await rest?.();
    }
  }
  const typical = (list) => ({
    time: median(list.map(({ time }) => time)),
    size: median(list.map(({ size }) => size)),
  });
  return Object.fromEntries(Object.entries(samples).map(([name, list]) => [name, typical(list)]));
}
