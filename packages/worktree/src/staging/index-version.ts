import type { Config, Environment } from "@packwire/config";

/** The version of a new index, unless it is the usual one. An index that exists keeps its own. */
export function newIndexVersion(config: Config, env: Environment | undefined): 4 | undefined {
  const wanted =
    env?.GIT_INDEX_VERSION ??
    config.getInteger("index.version") ??
    (config.getBoolean("feature.manyFiles") ? 4 : 2);
  return Number(wanted) === 4 ? 4 : undefined;
}
