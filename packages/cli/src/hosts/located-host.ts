import type { ServerOptions } from "@packwire/server";
import type { Host } from "@packwire/store";

export interface ServingFlags {
  create?: boolean;
  exportAll?: boolean;
  deployTo?: string;
}

export type ServingHooks = Pick<ServerOptions, "repository"> & { close(): Promise<void> };

/** The repositories at a location. */
export interface LocatedHost {
  readonly kind: "directory" | "postgres" | "backend";
  readonly host: Host;
  hooks(flags: ServingFlags): Promise<ServingHooks>;
  close(): Promise<void>;
}
