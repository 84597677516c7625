import type { ServerOptions } from "@packwire/server";
import type { Host, HostHooksOptions, LocalCacheOptions, StoreOptions } from "@packwire/store";

export interface OpenHostOptions extends StoreOptions, LocalCacheOptions {
  /**
   * Finds out at once whether a bucket can be used so, and not at the first request. With `read`, an SQLite file has to exist
   * already. Nothing is forbidden by it.
   */
  purpose?: "read" | "write";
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
