import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";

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
