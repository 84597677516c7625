import type { ServerOptions } from "@packwire/server";
import type { Host, HostHooksOptions, LocalCacheOptions, StoreOptions } from "@packwire/store";

export interface OpenHostOptions extends StoreOptions, LocalCacheOptions {
  /** Finds out at once, and not at the first write, whether a bucket is safe to write to. Default: false. */
  willWrite?: boolean;
  /** Has a PostgreSQL host keep its SQL views of commits and trees up to date. Default: false. */
  relations?: boolean;
}

export interface ServingOptions extends Omit<HostHooksOptions, "upkeep"> {
  /** With PostgreSQL: the URL of the database in which the scripts of deployed branches run. */
  deployTo?: string;
}

/** Spread these into the options of `createServer`. */
export type ServingHooks = Pick<
  ServerOptions,
  "repository" | "createRepository" | "releaseRepository" | "upkeep"
> & { close(): Promise<void> };

/** The repositories at a location. */
export interface LocatedHost {
  readonly kind: "directory" | "postgres" | "backend";
  readonly host: Host;
  /** What serves them. Close it before the host. */
  hooks(options?: ServingOptions): Promise<ServingHooks>;
  close(): Promise<void>;
}
