// A server on one kind of store, and clients for it. It reads /proc, and so needs Linux.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { nodeFileSystem } from "@packwire/fs/node";
import { backendHost, directoryHost } from "@packwire/store";
import { PostgresHost } from "@packwire/store-postgres";
import { diskBackend } from "../../examples/disk-backend.js";
import { PACKWIRE, untilIdle } from "../serving.js";

export const NO_SETTINGS = {
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_NOSYSTEM: "1",
  no_proxy: "127.0.0.1",
};
const TICKS_PER_SECOND = 100;

/** An empty location. `host` is this process's own way in. */
export async function createSite(kind, scratch, postgres) {
  if (kind === "postgres") {
    const { url, pool } = await postgres.createDatabase();
    return { kind, location: url, env: {}, host: await PostgresHost.connect(pool, { relations: false }) };
  }
  const root = mkdtempSync(`${scratch}/${kind}-`);
  if (kind === "directory")
    return { kind, location: root, env: {}, host: directoryHost(nodeFileSystem, root) };
  return {
    kind,
    location: `module:${fileURLToPath(new URL("../../examples/disk-backend.js", import.meta.url))}`,
    env: { BACKEND_DIRECTORY: root },
    host: backendHost(diskBackend(root)),
  };
}

export async function withStore({ host }, name, use) {
  const store = await host.open(name);
  return use(store).finally(() => store.close());
}

/** `packwire serve`, with 256 descriptors. */
export async function startServer({ kind, location, env }) {
  const flags = [
    "--http",
    "0",
    "--allow-push",
    "--create",
    "--metrics",
    ...(kind === "postgres" ? ["--no-relations"] : []),
  ];
  const child = spawn(
    "sh",
    ["-c", 'ulimit -n 256; exec "$@"', "sh", process.execPath, PACKWIRE, "serve", location, ...flags],
    {
      env: { ...process.env, ...NO_SETTINGS, ...env },
      stdio: ["ignore", "pipe", "ignore"],
    },
  );
  const closed = once(child, "close");
  const [url] = /http\S+[^/\s]/.exec(await Promise.race([once(child.stdout, "data"), closed])) ?? [];
  if (!url) throw new Error("the server did not start");
  const read = (file) => readFileSync(`/proc/${child.pid}/${file}`, "utf8");
  const memory = (field) => new RegExp(`${field}:\\s+(\\d+)`).exec(read("status"))[1] / 1024;
  return {
    url,
    cpu() {
      const [user, system] = read("stat").split(") ")[1].split(" ").slice(11, 13);
      return (Number(user) + Number(system)) / TICKS_PER_SECOND;
    },
    peak: () => memory("VmHWM"),
    resident: () => memory("VmRSS"),
    descriptors: () => readdirSync(`/proc/${child.pid}/fd`).length,
    idle: () => untilIdle(url),
    stop: (signal) => child.kill(signal) && closed,
  };
}

/** The seconds that git takes. It does not block this process, which may be serving. */
export async function timeGit(cwd, ...args) {
  const start = performance.now();
  await promisify(execFile)("git", args, {
    cwd,
    env: { ...process.env, ...NO_SETTINGS },
    maxBuffer: 2 ** 28,
  });
  return (performance.now() - start) / 1000;
}

export const ratio = (ours, theirs) =>
  `${(ours / theirs).toFixed(2)}× (${Math.round(ours * 1000)} ms ÷ ${Math.round(theirs * 1000)} ms)`;
