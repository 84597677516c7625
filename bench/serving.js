import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const PACKWIRE = fileURLToPath(new URL("../packages/cli/bin/packwire.cjs", import.meta.url));

/** Lends `packwire serve`, and a reader of its memory in MiB. That comes from /proc, and so needs Linux. */
export async function withServer(place, work) {
  const child = spawn(
    process.execPath,
    [PACKWIRE, "serve", ...place, "--http", "0", "--allow-push", "--create"],
    { stdio: ["ignore", "pipe", "ignore"] },
  );
  const [url] = /http\S+/.exec(await once(child.stdout, "data"));
  const memory = (field) =>
    Math.round(
      new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1] / 1024,
    );
  await work(url, memory).finally(() => child.kill() && once(child, "close"));
}
