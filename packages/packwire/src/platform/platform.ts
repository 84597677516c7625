import { GitError } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import type { IdentityOptions } from "@packwire/store";
import { environmentOn } from "@packwire/store/internal";
import { platform } from "#platform";

export interface PlatformOptions extends IdentityOptions {
  /** Default: the real one on Node. Anywhere else it has to be given. */
  fs?: FileSystem;
  /** Default: `process.env` on Node. Pass `{}` to ignore the user's environment and global configuration. */
  env?: Environment;
}

export type SignaturePrograms = Pick<
  typeof import("@packwire/protocol/node/internal"),
  "signPayload" | "verifySignature"
>;

/** Marks a call, and all that it goes on to do, as Node's `AsyncLocalStorage` does. */
export interface CallScope {
  run(mark: true, call: () => unknown): unknown;
  getStore(): true | undefined;
  disable(): void;
}

/** The options, with the platform's defaults filled in. */
export function withPlatform<Options extends PlatformOptions>(
  options: Options,
): Options & { fs: FileSystem; env: Environment } {
  const defaults = platform();
  const fs = options.fs ?? defaults.fs;
  if (!fs)
    throw new GitError("invalid-argument", "this platform has no file system: pass one as the option fs");
  return {
    ...options,
    fs,
    env: environmentOn(fs, options.env ?? defaults.env),
    fallbackIdentity: options.fallbackIdentity ?? defaults.fallbackIdentity,
  };
}
