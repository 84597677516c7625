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
import { externalProgram, findLauncher } from "./external.ts";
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
    const launcher =
      findLauncher(options) ?? (findSsh2() ? undefined : findLauncher({ ...options, command: "ssh" }));
    const watchdog = new Watchdog(url.text, { timeout: options.timeout, signal: request.signal });
    try {
      if (launcher)
        return connectProcess(
          watchdog,
          await externalProgram(launcher, url, line, request, options),
          options,
        );
      // ssh2 is slow to load, and a user with a command of their own never needs it.
      const { connectBuiltIn } = await import("./client.ts");
      return await connectBuiltIn(
        url,
        line,
        request.version,
        { password: url.password, ...options },
        watchdog,
      );
    } catch (error) {
      watchdog.close();
      throw error;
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
