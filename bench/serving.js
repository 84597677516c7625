import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const PACKWIRE = fileURLToPath(new URL("../packages/cli/bin/packwire.cjs", import.meta.url));

/** Lends `packwire serve`, and a reader of its memory in MiB. That comes from /proc, and so needs Linux. */
export async function withServer(place, work, env = {}) {
  const child = spawn(
    process.execPath,
    [PACKWIRE, "serve", ...place, "--http", "0", "--allow-push", "--create", "--metrics"],
    { stdio: ["ignore", "pipe", "ignore"], env: { ...process.env, ...env } },
  );
  const [url] = /http\S+[^/\s]/.exec(await once(child.stdout, "data"));
  const memory = (field) =>
    Math.round(
      new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1] / 1024,
    );
  await work(url, memory).finally(() => child.kill() && once(child, "close"));
}

/** Waits until a server's upkeep has nothing left to do. */
export async function untilIdle(url) {
  do await sleep(100);
  while (/^packwire_upkeep_(?:running|waiting) [^0]/m.test(await (await fetch(`${url}/metrics`)).text()));
}
