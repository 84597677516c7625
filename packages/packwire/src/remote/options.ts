import type { SessionOptions } from "@packwire/client";
import type { Config, Environment } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import type { Transport } from "@packwire/protocol";
import type { HttpTransportOptions } from "@packwire/transport-http";
import type { SshTransportOptions } from "@packwire/transport-ssh";
import type { PlatformOptions } from "../platform/platform.ts";

/** Asks the user for a name, a password or a passphrase. Undefined means that there is no answer. */
export type Asker = (
  prompt: string,
  options: { secret: boolean; signal: AbortSignal },
) => Promise<string | undefined>;

export interface RemoteOptions
  extends PlatformOptions,
    Pick<SessionOptions, "version" | "signal" | "onPacket" | "serverOptions"> {
  /** Used in place of the one that the URL's scheme would choose. */
  transport?: Transport;
  /** By scheme. They come before the built-in ones. */
  transports?: Readonly<Record<string, Transport>>;
  /** These take precedence over git's settings. */
  http?: HttpTransportOptions;
  ssh?: SshTransportOptions;
  /** Connects only over this version of IP. */
  family?: 4 | 6;
  /** The last resort, after credential helpers and askpass. */
  ask?: Asker;
  /** For SSH and paths: the shell line that runs the server's side. Default: `remote.<name>.uploadpack` or `receivepack`. */
  remoteProgram?: string;
  /** Gets what `ssh`, a credential helper, a remote helper or the server's program writes to standard error. */
  onStderr?: (text: string) => void;
}

export interface TransportContext extends RemoteOptions {
  readonly fs: FileSystem;
  readonly env: Environment;
  readonly config: Config;
  /** For a remote helper: the local repository, the remote's name in it, and where a relative path starts. */
  readonly gitDir?: string;
  readonly remoteName?: string;
  readonly directory?: string;
  readonly proxy?: string;
  readonly proxyAuthMethod?: string;
  readonly redirectSchemes?: readonly string[];
  readonly onWarning?: (message: string) => void;
}
