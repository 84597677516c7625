/** The server's half: an SSH server that runs nothing but Git's services, and the commands that it is given. */

import { createServer, type Server, type Socket } from "node:net";
import { encodeText, GitError, isGitError } from "@packwire/bytes";
import type { Login } from "@packwire/protocol";
import {
  type Peer,
  requestedService,
  requestedVersion,
  type Service,
  serveSession,
} from "@packwire/protocol";
import { serviceStreams } from "@packwire/protocol/node";
import type ssh2 from "ssh2";
import { convertKey, parsePrivateKey, restoreKey } from "./keys/private-key.ts";
import { loadSsh2 } from "./ssh2.ts";

export interface SshServerOptions {
  /** Private keys, in OpenSSH's format, PEM or PKCS#8. Keep them between runs, or clients will refuse the server. */
  hostKeys: readonly string[];
  /** Whether to take passwords as well as keys. Default: false. */
  passwords?: boolean;
  /** How long a connection may last with no command running, in milliseconds. Default: 120,000. */
  timeout?: number;
  /** Further commands, by name, such as `git-lfs-authenticate`. Each gets a path and plain words, and returns what to print. */
  commands?: Readonly<Record<string, (path: string, args: readonly string[], peer: Peer) => Promise<string>>>;
}

const MOST_ATTEMPTS = 20;
const MOST_SESSIONS = 10;

/** A new private key, in OpenSSH's format. The default is ECDSA on P-256, since older clients take no Ed25519. */
export function generateHostKey(type: "ecdsa" | "ed25519" = "ecdsa"): string {
  const { generateKeyPairSync, parseKey } = loadSsh2().utils;
  for (;;) {
    // ssh2 drops a key's leading zero byte, and then cannot read what it wrote.
    const pair = type === "ecdsa" ? generateKeyPairSync(type, { bits: 256 }) : generateKeyPairSync(type);
    if (!(parseKey(pair.private) instanceof Error)) return pair.private;
  }
}

/** Reads `git-upload-pack '<path>'` as a shell would, but knows only the quoting that git uses. */
function parseCommand(line: string): { name: string; path: string; args: string[] } | undefined {
  const [, name = "", word, rest = ""] =
    /^([\w-]+) ('(?:[^']|'\\['!]')*'|[\w./~@+-]+)((?: \w+)*)$/s.exec(line.replace(/^git /, "git-")) ?? [];
  if (word === undefined) return undefined;
  const path = word.startsWith("'") ? word.slice(1, -1).replace(/'\\(['!])'/g, "$1") : word;
  return { name, path, args: rest.split(" ").slice(1) };
}

/** What an attempt shows, if it is one that is taken and any signature in it holds. */
function loginOf(attempt: ssh2.AuthContext, options: SshServerOptions): Login | undefined {
  const { username } = attempt;
  if (attempt.method === "password" && options.passwords)
    return { type: "password", username, password: attempt.password };
  if (attempt.method !== "publickey") return undefined;
  const key = loadSsh2().utils.parseKey(attempt.key.data);
  if (key instanceof Error) return undefined;
  // Without a signature the client only asks whether this key would do.
  if (attempt.signature && key.verify(attempt.blob!, attempt.signature, attempt.hashAlgo) !== true)
    return undefined;
  return { type: "key", username, key: `${key.type} ${key.getPublicSSH().toString("base64")}` };
}

async function runCommand(
  service: Service,
  peer: Peer,
  channel: ssh2.ServerChannel,
  line: string,
  protocol: string | undefined,
  { commands = {} }: SshServerOptions,
): Promise<void> {
  const gone = new AbortController();
  const streams = serviceStreams(channel, channel);
  channel.once("close", () => gone.abort());
  const { name = "", path = "", args = [] } = parseCommand(line) ?? {};
  let failed: unknown;
  const asked = args.length === 0 ? requestedService(name) : undefined;
  // A `git-upload-archive` among the commands comes before the service's.
  if (asked && (!asked.archive || (service.archives && !Object.hasOwn(commands, name)))) {
    failed = await serveSession(service, {
      ...peer,
      ...streams,
      ...asked,
      path,
      version: requestedVersion(protocol),
      signal: gone.signal,
    });
  } else {
    try {
      if (!Object.hasOwn(commands, name))
        throw new GitError(
          "unsupported",
          `only git-upload-pack${service.archives ? ", git-upload-archive" : ""} and git-receive-pack can be run here`,
        );
      await streams.write(encodeText(await commands[name]!(path, args, peer)));
    } catch (error) {
      failed = true;
      channel.stderr.write(`fatal: ${isGitError(error) ? error.message : "internal server error"}\n`);
    }
  }
  channel.exit(failed ? 128 : 0);
  channel.end();
  channel.removeAllListeners("readable").resume();
}

/** A server for `ssh://`. Call its `listen`. The service's `authenticate` hook says who may log in. */
export function createSshServer(service: Service, options: SshServerOptions): Server {
  const { timeout = 120_000 } = options;
  const { Server: SshServer } = loadSsh2();
  const hostKeys = options.hostKeys.map((text) => convertKey(restoreKey(text)));
  if (!hostKeys.every((text) => parsePrivateKey(text)))
    throw new GitError("invalid-argument", "a host key is not an unencrypted private key");
  if (hostKeys.length === 0) throw new GitError("invalid-argument", "an SSH server needs a host key");

  function attend(socket: Socket): void {
    let peer: Peer | undefined;
    let attempts = 0;
    let running = 0;
    const idle = setTimeout(() => (running > 0 ? idle.refresh() : socket.destroy()), timeout);
    socket.setMaxListeners(MOST_SESSIONS + socket.getMaxListeners());
    socket.once("close", () => clearTimeout(idle)).on("error", () => {});

    async function authenticate(attempt: ssh2.AuthContext): Promise<void> {
      if (++attempts > MOST_ATTEMPTS) return void socket.destroy();
      const login = loginOf(attempt, options);
      const claimed = { transport: "ssh", remoteAddress: socket.remoteAddress, login };
      if (!login || !(await service.accepts(claimed)))
        return attempt.reject(options.passwords ? ["publickey", "password"] : ["publickey"]);
      if (attempt.method !== "publickey" || attempt.signature) peer = claimed;
      attempt.accept();
    }

    // A request that has no listener, such as for a shell, a subsystem or a forwarded port, is refused.
    function openSession(session: ssh2.Session): void {
      let protocol: string | undefined;
      session.on("env", (accept, reject, { key, val }) => {
        if (key === "GIT_PROTOCOL") protocol = val;
        (key === "GIT_PROTOCOL" ? accept : reject)?.();
      });
      session.once("exec", (accept, reject, { command }) => {
        if (!peer || running >= MOST_SESSIONS) return reject?.();
        running++;
        const channel = accept();
        // ssh2 says that a channel has closed only once all that came on it has been read.
        const drop = (): void => void channel.emit("close");
        socket.once("close", drop);
        runCommand(service, peer, channel, command, protocol, options)
          .catch(() => socket.destroy())
          .finally(() => {
            socket.off("close", drop);
            running--;
            if (!socket.destroyed) idle.refresh();
          });
      });
    }

    new SshServer({ hostKeys }, (client) => {
      client.on("error", () => socket.destroy());
      client.on("authentication", (attempt) => void authenticate(attempt).catch(() => socket.destroy()));
      client.on("session", (accept) => openSession(accept()));
    }).injectSocket(socket);
  }
  return createServer({ noDelay: true, keepAlive: true }, attend);
}
