import { spawn } from "node:child_process";
import { connect } from "node:net";
import { Duplex } from "node:stream";
import { GitError } from "@packwire/bytes";
import { launchOf } from "@packwire/protocol/node";
import type { HostSettings } from "../config/host-settings.ts";
import { configuredProgram } from "../machine.ts";
import type { Attempt } from "./attempt.ts";

const FAMILIES: Readonly<Record<string, 4 | 6>> = { inet: 4, inet6: 6 };

/** The bytes to the server: straight there, or through the user's `ProxyCommand`. */
export function openSocket(
  { host, port, proxyCommand, choices }: HostSettings,
  { options, watchdog }: Attempt,
): Duplex {
  watchdog.signal.throwIfAborted();
  if (proxyCommand) {
    const launch = launchOf(configuredProgram(proxyCommand, choices.machine, { exec: true }));
    const child = spawn(launch.command, launch.args, launch.options);
    child.on("error", (cause) =>
      watchdog.close(new GitError("io", "cannot run the ProxyCommand", { cause })),
    );
    child.stderr.setEncoding("utf8").on("data", (text: string) => options.onStderr?.(text));
    watchdog.signal.addEventListener("abort", () => child.kill());
    return Duplex.from({ readable: child.stdout, writable: child.stdin });
  }
  const socket = connect({
    host,
    port,
    family: options.family ?? FAMILIES[choices.word("addressfamily")?.toLowerCase() ?? "any"],
    localAddress: choices.word("bindaddress"),
    noDelay: true,
    keepAlive: true,
  });
  // A turn later, so that the goodbye gets out first.
  watchdog.signal.addEventListener("abort", () => setImmediate(() => socket.destroy()));
  return socket;
}
