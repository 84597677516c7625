import { existsSync } from "node:fs";
import type { Duplex } from "node:stream";
import { GitError, quote } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import { type Connection, parseRemoteUrl } from "@packwire/protocol";
import { connectStreams, exitFailure } from "@packwire/protocol/node";
import type { Client, ClientChannel } from "ssh2";
import { checkAddress } from "../address.ts";
import { type HostSettings, readHostSettings } from "../config/host-settings.ts";
import { onlyOpenSsh } from "../hand-over.ts";
import type { Attempt } from "./attempt.ts";
import { shakeHands } from "./handshake.ts";
import { openSocket } from "./socket.ts";

const MOST_HOPS = 8;
const KEPT_STDERR = 2000;

/** Runs a command on a server with the built-in client. */
export async function connectBuiltIn(
  settings: HostSettings,
  line: string,
  version: ProtocolVersion,
  attempt: Attempt,
): Promise<Connection> {
  const { options, watchdog } = attempt;
  const client = await reach(settings, attempt, 0);
  const { GIT_PROTOCOL: _, ...sent } = settings.remoteEnv;
  const env = version === 0 ? sent : { ...sent, GIT_PROTOCOL: `version=${version}` };
  let stderr = "";
  let exited: Promise<number | string | undefined>;
  const channel = await watchdog.wait(
    new Promise<ClientChannel>((resolve, reject) =>
      client.exec(line, { env }, (error, opened) => {
        if (error) return reject(error);
        // Here, because the command may have ended before anything that awaits this has run.
        exited = new Promise((done) =>
          opened
            .on("exit", (status: number | null, signal?: string) => done(status ?? signal))
            .on("close", () => done(undefined)),
        );
        opened.stderr.setEncoding("utf8").on("data", (text: string) => {
          stderr = (stderr + text).slice(-KEPT_STDERR);
          options.onStderr?.(text);
        });
        resolve(opened);
      }),
    ),
  );
  return connectStreams(watchdog, {
    incoming: channel,
    outgoing: channel,
    finished: exited!,
    async checkEnd() {
      const status = await exited;
      if (status) throw exitFailure(status, stderr);
    },
    destroy: () => client.end(),
  });
}

/** Logs in to a server, by way of its jump hosts. */
async function reach(settings: HostSettings, attempt: Attempt, hops: number): Promise<Client> {
  const { choices, unhonoured, controlPath, jumps } = settings;
  if (unhonoured[0]) throw onlyOpenSsh(unhonoured[0]);
  // A shared connection may be the only way in, and a server may need the agent. Both are rare, so neither is refused.
  if (attempt.canHandOver && controlPath && existsSync(controlPath)) throw onlyOpenSsh("ControlPath");
  if (attempt.canHandOver && choices.isOn("forwardagent")) throw onlyOpenSsh("ForwardAgent");
  return shakeHands(settings, attempt, async () =>
    jumps.length > 0 ? tunnel(settings, attempt, hops) : openSocket(settings, attempt),
  );
}

/** A stream to the server from the last of its jump hosts. Those before it take the place of that one's own. */
async function tunnel({ host, port, jumps }: HostSettings, attempt: Attempt, hops: number): Promise<Duplex> {
  const { watchdog } = attempt;
  const last = jumps.at(-1)!;
  if (hops === MOST_HOPS)
    throw new GitError("invalid-config", `ProxyJump goes round in circles at ${quote(last)}`);
  const address = parseRemoteUrl(last.replace(/^(?:ssh:\/\/)?/, "ssh://"));
  checkAddress(address);
  const options = { ...attempt.options, password: undefined };
  const settings = await readHostSettings(address, options, { signal: watchdog.signal });
  const route = jumps.length > 1 ? { ...settings, jumps: jumps.slice(0, -1) } : settings;
  const via = await reach(route, { ...attempt, options }, hops + 1);
  return watchdog.wait(
    new Promise((resolve, reject) =>
      via.forwardOut("127.0.0.1", 0, host, port, (error, channel) =>
        error ? reject(error) : resolve(channel),
      ),
    ),
  );
}
