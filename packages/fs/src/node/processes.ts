import { readlinkSync } from "node:fs";
import type { Processes } from "../file-system.ts";

let scope: string | undefined;

function findScope(host: string): string {
  let namespace = "";
  try {
    // Containers can share a host name, but each has its own process ids.
    namespace = readlinkSync("/proc/self/ns/pid");
  } catch {}
  return process
    .getBuiltinModule("node:crypto")
    .createHash("sha256")
    .update(host + namespace)
    .digest("hex")
    .slice(0, 12);
}

export const nodeProcesses: Processes = {
  get pid() {
    return process.pid;
  },
  get host() {
    return process.getBuiltinModule("node:os").hostname();
  },
  get scope() {
    scope ??= findScope(this.host);
    return scope;
  },
  isRunning(pid) {
    try {
      return process.kill(pid, 0);
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== "ESRCH";
    }
  },
};
