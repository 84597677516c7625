import { collectBytes, decodeText, GitError, quote } from "@packwire/bytes";
import {
  type Connection,
  type ConnectOptions,
  type RemoteUrl,
  type Transport,
  Watchdog,
} from "@packwire/protocol";
import { connectProcess } from "@packwire/protocol/node";
import { checkAddress, remoteCommand, shellQuote } from "./address.ts";
import { readHostSettings } from "./config/host-settings.ts";
import { externalProgram, findLauncher, type Launcher } from "./external.ts";
import { callsForOpenSsh, findOwnSsh, onlyOpenSsh } from "./hand-over.ts";
import { checkKeyFile } from "./keys/private-key.ts";
import type { SshTransportOptions } from "./options.ts";
import { findSsh2 } from "./ssh2.ts";

/** A transport for `ssh://` URLs and `user@host:path` addresses. */
export function createSshTransport(options: SshTransportOptions = {}): Transport {
  async function start(
    url: RemoteUrl,
    program: string,
    args: readonly string[],
    request: Omit<ConnectOptions, "service">,
  ): Promise<Connection> {
    if (url.scheme !== "ssh") throw new GitError("invalid-url", `${quote(url.text)} is not an SSH URL`);
    checkAddress(url);
    const line = [
      remoteCommand(program, url.path),
      ...args.map((word) => (/^\w+$/.test(word) ? word : shellQuote(word))),
    ].join(" ");
    async function watched(open: (watchdog: Watchdog) => Promise<Connection>): Promise<Connection> {
      const watchdog = new Watchdog(url.text, { timeout: options.timeout, signal: request.signal });
      try {
        return await open(watchdog);
      } catch (error) {
        watchdog.close();
        throw error;
      }
    }
    const run = (launcher: Launcher, variant = options.variant): Promise<Connection> =>
      watched(async (watchdog) =>
        connectProcess(
          watchdog,
          await externalProgram(launcher, url, line, request, { ...options, variant }),
          options,
        ),
      );

    const chosen = findLauncher(options);
    if (chosen) return run(chosen);
    checkKeyFile(options.env);
    const given = { password: url.password, ...options };
    const settings = await readHostSettings(url, given, { command: line, signal: request.signal });
    const ownSsh = findOwnSsh(settings, given);
    const canHandOver = typeof ownSsh !== "string";
    try {
      if (!findSsh2()) throw onlyOpenSsh("without the package ssh2, SSH");
      const { connectBuiltIn } = await import("./client/connection.ts");
      return await watched((watchdog) =>
        connectBuiltIn(settings, line, request.version, { options: given, watchdog, canHandOver }),
      );
    } catch (error) {
      // Nothing has been run on the server yet, so it is safe to start again.
      if (!callsForOpenSsh(error)) throw error;
      if (canHandOver) return run(ownSsh, "ssh");
      throw new GitError(error.code, `${error.message}, and ${ownSsh}`);
    }
  }
  return {
    archives: true,
    connect: (url, request) =>
      start(
        url,
        options.remoteProgram ?? (request.archive ? "git-upload-archive" : request.service),
        [],
        request,
      ),
    async run(url, program, args, { signal }) {
      const connection = await start(url, program, args, { version: 0, signal });
      connection.finish?.();
      return decodeText(
        await collectBytes(connection.receive(), { maxSize: 2 ** 20 }).finally(() => connection.close()),
      );
    },
  };
}
