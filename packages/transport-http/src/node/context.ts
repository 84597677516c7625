import type { Config, Environment } from "@packwire/config";
import type { ProcessOptions } from "@packwire/protocol/node";

export interface NodeHttpContext extends ProcessOptions {
  config: Config;
  env: Environment;
  /** In place of `http.proxy`, as `remote.<name>.proxy` is. */
  proxy?: string;
  /** In place of `http.proxyAuthMethod`. */
  proxyAuthMethod?: string;
  /** Asks the user, when no helper has a login. Undefined means that there is no answer. */
  ask?: (prompt: string, options: { secret: boolean; signal: AbortSignal }) => Promise<string | undefined>;
}
