import type { Watchdog } from "@packwire/protocol";
import type { SshTransportOptions } from "../options.ts";

/** What the steps of one try at connecting share. */
export interface Attempt {
  readonly options: SshTransportOptions;
  readonly watchdog: Watchdog;
  /** Whether the user's own `ssh` can take over. */
  readonly canHandOver: boolean;
}
