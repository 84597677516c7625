import { once } from "node:events";
import { connect } from "node:net";
import { GitError, quote } from "@packwire/bytes";
import { encodePacket } from "@packwire/pktline";
import {
  encodeDaemonRequest,
  type RemoteUrl,
  type ServiceName,
  type Transport,
  Watchdog,
} from "@packwire/protocol";
import { connectProcess, connectStreams, type ProcessOptions, type Program } from "@packwire/protocol/node";

export interface GitTransportOptions {
  /** How long the server may be silent, in milliseconds. Default: 120,000. */
  timeout?: number;
}

interface DialOptions extends ProcessOptions, Pick<Program, "env"> {
  /** Connects only over this version of IP. */
  family?: 4 | 6;
  /** A program to talk through, in place of a socket. It is given the host and the port. */
  proxyCommand?: string;
}

const DEFAULT_PORT = 9418;

/** A transport for `git://` URLs. Nothing is encrypted, and the server is not authenticated. */
export function createGitTransport(options: GitTransportOptions & DialOptions = {}): Transport {
  const { family, proxyCommand, env } = options;
  return {
    archives: true,
    async connect({ scheme, host, port, path, text }, { service, archive, version, signal }) {
      if (scheme !== "git") throw new GitError("invalid-url", `${quote(text)} is not a git:// URL`);
      const address = (host.includes(":") ? `[${host}]` : host) + (port === undefined ? "" : `:${port}`);
      const request = encodePacket(encodeDaemonRequest({ service, archive, path, host: address, version }));
      if (host.startsWith("-")) throw new GitError("invalid-url", `strange hostname ${quote(host)} blocked`);
      const watchdog = new Watchdog(text, { ...options, signal });
      if (proxyCommand) {
        const program = { command: proxyCommand, args: [host, String(port ?? DEFAULT_PORT)], env };
        // It is not the server, so how it ends says nothing of the transfer.
        const { checkExit: _, ...tunnel } = connectProcess(watchdog, program, options);
        await tunnel.send(request);
        return tunnel;
      }
      const socket = connect({ host, port: port ?? DEFAULT_PORT, family, noDelay: true, keepAlive: true });
      const connection = connectStreams(watchdog, {
        incoming: socket,
        outgoing: socket,
        finished: new Promise((resolve) => socket.once("close", resolve).once("finish", resolve)),
        destroy: () => socket.destroy(),
      });
      try {
        await watchdog.wait(once(socket, "connect"));
        await connection.send(request);
        return connection;
      } catch (error) {
        watchdog.close();
        throw error;
      }
    },
  };
}

/** A transport that starts a program for each connection. It is told the version in `GIT_PROTOCOL`. */
export function createProcessTransport(
  programFor: (url: RemoteUrl, service: ServiceName) => Program,
  options: GitTransportOptions & ProcessOptions = {},
): Transport {
  return {
    async connect(url, { service, version, signal }) {
      const program = programFor(url, service);
      const env = {
        ...(program.env ?? process.env),
        GIT_PROTOCOL: version === 0 ? undefined : `version=${version}`,
      };
      return connectProcess(new Watchdog(url.text, { ...options, signal }), { ...program, env }, options);
    },
  };
}
