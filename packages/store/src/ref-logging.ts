import type { Config } from "@packwire/config";
import type { Identity } from "@packwire/object";
import { currentIdentity, type IdentityOptions } from "./identity.ts";
import type { ObjectReader } from "./objects.ts";
import type { RefUpdateOptions } from "./refs.ts";

export interface RefStoreContext extends IdentityOptions {
  readonly objects: ObjectReader;
  readonly bare: boolean;
  readonly readConfig: () => Promise<Config>;
  /** Default: 5. */
  readonly maxSymrefDepth?: number;
  readonly onWarning?: (message: string) => void;
}

/** Who a transaction's reflog entries are by, and which refs get a log if they have none. */
export interface Logging {
  readonly committer: Identity;
  readonly startsLog: (name: string) => boolean;
}

/** A ref can move without anyone having said who they are. */
const NOBODY = { name: "unknown", email: "unknown" };

/** The refs that get a reflog when `core.logAllRefUpdates` is true. */
const USUALLY_LOGGED = /^HEAD$|^refs\/(?:heads|remotes|notes)\//;

export function loggingFor(
  { bare, env, fallbackIdentity = NOBODY }: RefStoreContext,
  config: Config,
  options: RefUpdateOptions,
): Logging {
  const logging = options.createReflog
    ? "always"
    : (config.getBooleanOr("core.logAllRefUpdates", "always") ?? !bare);
  return {
    committer: options.committer ?? currentIdentity("committer", config, { env, fallbackIdentity }),
    startsLog: (name) => logging === "always" || (logging && USUALLY_LOGGED.test(name)),
  };
}
