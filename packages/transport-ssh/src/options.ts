import type { Environment } from "@packwire/config";
import type { ProcessOptions } from "@packwire/protocol/node";

export interface SshTransportOptions extends ProcessOptions {
  /** Says where `~` is, and holds `SSH_AUTH_SOCK` and the `GIT_SSH*` variables. Default: `process.env`. */
  env?: Environment;
  /** A shell line to run in place of the built-in client. Default: `GIT_SSH_COMMAND`, or the program `GIT_SSH`. */
  command?: string;
  /** Which flags that command takes. Default: `GIT_SSH_VARIANT`, or found out from the command. */
  variant?: string;
  /** Connects only over this version of IP. */
  family?: 4 | 6;
  /** What to run on the server in place of the service's own name. It is a shell line there. */
  remoteProgram?: string;
  /** The key's text, or that in base64. Default: `GIT_SSH_KEY`, or the file `GIT_SSH_KEY_FILE`. With one, no other key is tried. */
  privateKey?: string | Uint8Array;
  /** For an encrypted key. Default: `GIT_SSH_KEY_PASSPHRASE`, or the file `GIT_SSH_KEY_PASSPHRASE_FILE`. */
  passphrase?: string;
  password?: string;
  /** Asks the user for a passphrase or a password. Undefined means that there is no answer. */
  ask?: (prompt: string, options: { secret: boolean; signal: AbortSignal }) => Promise<string | undefined>;
  /** Lines in the format of `known_hosts`, trusted besides those in the files. */
  knownHosts?: string;
  /** Read in place of `~/.ssh/config` and the system's `ssh_config`, as by `ssh -F`. */
  configFiles?: readonly string[];
  /** How long the server may be silent, in milliseconds. Default: 120,000. */
  timeout?: number;
}
