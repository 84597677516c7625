import { spawn } from "node:child_process";
import { connect } from "node:net";
import { Duplex } from "node:stream";
import { escapeControls, GitError, quote } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import { type Connection, parseRemoteUrl, type Watchdog } from "@packwire/protocol";
import { connectStreams, exitFailure } from "@packwire/protocol/node";
import type { Client, ClientChannel } from "ssh2";
import type { Address } from "./address.ts";
import { checkAddress } from "./address.ts";
import type { HostSettings } from "./host-settings.ts";
import { readHostSettings } from "./host-settings.ts";
import { KnownHost } from "./known-hosts.ts";
import { Login } from "./login.ts";
import type { SshTransportOptions } from "./options.ts";
import { loadSsh2 } from "./ssh2.ts";

const MOST_HOPS = 8;
const KEPT_STDERR = 2000;

/** Runs a command on a server with the built-in client. */
export async function connectBuiltIn(
  address: Address,
  line: string,
  version: ProtocolVersion,
  options: SshTransportOptions,
  watchdog: Watchdog,
): Promise<Connection> {
  const client = await logIn(address, options, watchdog, 0);
  const env = version === 0 ? {} : { GIT_PROTOCOL: `version=${version}` };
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

async function logIn(
  address: Address,
  options: SshTransportOptions,
  watchdog: Watchdog,
  hops: number,
  jumps?: readonly string[],
): Promise<Client> {
  checkAddress(address);
  const settings = await readHostSettings(address, options);
  const known = await KnownHost.read(settings, options.knownHosts);
  const sock = await openSocket({ ...settings, ...(jumps?.length && { jumps }) }, options, watchdog, hops);
  const login = new Login(settings, options, watchdog);
  const attempts = login.attempts();
  const client = new (loadSsh2().Client)();
  const ready = new Promise<void>((resolve, reject) => {
    client.on("ready", resolve).on("close", () => reject(new Error("the server hung up")));
    client.on("error", (error) => {
      // A dead agent is one more way to log in that did not work.
      if (error.level === "agent")
        return void login.notes.push(`the agent failed: ${escapeControls(error.message)}`);
      const why = [`the server takes ${escapeControls(login.offered.join(", "))}`, ...login.notes].join("; ");
      reject(
        error.level === "client-authentication"
          ? new GitError(
              "auth",
              `authentication failed for ${quote(`${settings.user}@${settings.host}`)}: ${why}`,
            )
          : error,
      );
    });
    client.connect({
      sock,
      username: settings.user,
      readyTimeout: 0,
      algorithms: { serverHostKey: known.algorithms },
      hostVerifier(key: Buffer): boolean {
        try {
          known.check(key);
          return true;
        } catch (error) {
          reject(error);
          return false;
        }
      },
      authHandler(offered, _partial, next) {
        login.offered = offered ?? login.offered;
        attempts
          .next()
          .then(({ value }) => next(value ?? (false as never)))
          .catch(reject);
      },
    });
  });
  await watchdog.wait(ready);
  return client;
}

/** The bytes to the server: straight there, through the user's `ProxyCommand`, or by way of other servers. */
async function openSocket(
  { host, port, proxyCommand, jumps }: HostSettings,
  options: SshTransportOptions,
  watchdog: Watchdog,
  hops: number,
): Promise<Duplex> {
  watchdog.signal.throwIfAborted();
  const jump = jumps.at(-1);
  if (jump) {
    if (hops === MOST_HOPS)
      throw new GitError("invalid-config", `ProxyJump goes round in circles at ${quote(jump)}`);
    const via = await logIn(
      parseRemoteUrl(jump.replace(/^(?:ssh:\/\/)?/, "ssh://")),
      { ...options, password: undefined },
      watchdog,
      hops + 1,
      jumps.slice(0, -1),
    );
    return watchdog.wait(
      new Promise((resolve, reject) =>
        via.forwardOut("127.0.0.1", 0, host, port, (error, channel) =>
          error ? reject(error) : resolve(channel),
        ),
      ),
    );
  }
  if (proxyCommand) {
    const child = spawn("sh", ["-c", `exec ${proxyCommand}`], { env: options.env });
    child.on("error", (error) =>
      watchdog.close(new GitError("io", "cannot run the ProxyCommand", { cause: error })),
    );
    child.stderr.setEncoding("utf8").on("data", (text: string) => options.onStderr?.(text));
    watchdog.signal.addEventListener("abort", () => child.kill());
    return Duplex.from({ readable: child.stdout, writable: child.stdin });
  }
  const socket = connect({ host, port, family: options.family, noDelay: true, keepAlive: true });
  // A turn later, so that the goodbye gets out first.
  watchdog.signal.addEventListener("abort", () => setImmediate(() => socket.destroy()));
  return socket;
}
