import type { CloneIntoOptions } from "@packwire/client";
import type { InitOptions } from "@packwire/store";
import type { WorkTreeOptions } from "@packwire/worktree";
import type { RemoteOptions } from "../remote/options.ts";
import type { RepositoryOptions } from "../repository/state.ts";

export interface CloneOptions
  extends Omit<CloneIntoOptions, "url" | "arrived">,
    Pick<InitOptions, "refFormat" | "template" | "separateGitDir" | "workTree">,
    RemoteOptions,
    RepositoryOptions,
    WorkTreeOptions {
  /** Implied by `mirror`. */
  bare?: boolean;
  /** Repositories on this file system to borrow objects from, in place of fetching them. They must never lose any. */
  references?: readonly string[];
  /** The same, but one that cannot be used is passed over. */
  optionalReferences?: readonly string[];
  /** Borrows from the repository that is cloned, if that is given as a path. */
  borrow?: boolean;
  /** Copies what was borrowed, so that the clone stands alone. */
  dissociate?: boolean;
  /** A bundle or a bundle list to start from, by URL or path. Default: with `transfer.bundleURI`, the server's list. */
  bundleUri?: string;
  /** Whether to write the work tree. Default: true. */
  checkout?: boolean;
  /** Settings for the new repository, which apply to the clone itself too. */
  config?: Iterable<readonly [key: string, value: string]>;
}

/** A repository outlives the clone's signal, and the rest of a clone's options are about the clone. */
export function lastingOptions(options: RepositoryOptions): RepositoryOptions {
  const { env, transport, transports, http, ssh, ask, fallbackIdentity, onWarning, filters } = options;
  return { env, transport, transports, http, ssh, ask, fallbackIdentity, onWarning, filters };
}
