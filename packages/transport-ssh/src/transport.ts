import { GitError, quote } from "@packwire/bytes";
import type { Transport } from "@packwire/protocol";
import { Watchdog } from "@packwire/protocol";
import { connectProcess } from "@packwire/protocol/node";
import { checkAddress, remoteCommand } from "./address.ts";
import { externalProgram, findLauncher } from "./external.ts";
import type { SshTransportOptions } from "./options.ts";

/** A transport for `ssh://` URLs and `user@host:path` addresses. */
export function createSshTransport(options: SshTransportOptions = {}): Transport {
  return {
    async connect(url, request) {
      if (url.scheme !== "ssh") throw new GitError("invalid-url", `${quote(url.text)} is not an SSH URL`);
      checkAddress(url);
      const line = remoteCommand(options.remoteProgram ?? request.service, url.path);
      const launcher = findLauncher(options);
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
    },
  };
}
