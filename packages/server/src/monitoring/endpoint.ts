import { encodeText } from "@packwire/bytes";
import type { ManagedServer } from "../server.ts";
import { single } from "./exposition.ts";

export interface MonitoringOptions {
  /** Serves `/metrics` too, to anyone who can reach it. Default: false. */
  metrics?: boolean;
  /** One from `createLog`, to count the lines that it has dropped. */
  log?: { readonly dropped: number };
}

/** For the `endpoints` of an HTTP handler. */
export interface MonitoringEndpoint {
  matches(path: string): boolean;
  answer(request: {
    readonly method: string;
    readonly path: string;
    start(status: number, headers: Record<string, string>): void;
    write(bytes: Uint8Array): Promise<void>;
  }): Promise<void>;
}

/** Serves `/healthz`, `/readyz` and, if asked to, `/metrics`. None needs a login. */
export function createMonitoring(server: ManagedServer, options: MonitoringOptions = {}): MonitoringEndpoint {
  const { metrics, log } = options;

  async function read(path: string): Promise<[status: number, text: string]> {
    if (path === "/metrics") {
      const dropped = log && single("log_dropped_lines_total", "Lines that the log lost.", log.dropped);
      return [200, server.metrics() + (dropped ?? "")];
    }
    if (server.closing) return [503, "stopping\n"];
    return path !== "/readyz" || (await server.isReady())
      ? [200, "ok\n"]
      : [503, "the store cannot be reached\n"];
  }

  return {
    matches: (path) => /^\/(?:healthz?|readyz)$/.test(path) || (path === "/metrics" && metrics === true),
    async answer({ method, path, start, write }) {
      const [status, text] = await read(path);
      const version = path === "/metrics" ? "; version=0.0.4" : "";
      start(status, { "content-type": `text/plain${version}; charset=utf-8` });
      if (method !== "HEAD") await write(encodeText(text));
    },
  };
}
