/**
 * Git's configuration is a list of `section.subsection.name = value` entries, gathered from several files and
 * the environment, in which the last entry for a key wins. `ConfigFile` is one file, and edits it in place.
 * `Config` is the gathered list. Files are read through a callback, so this package does no I/O of its own.
 */
export { Config, type ConfigEntry, type ConfigScope } from "./config.ts";
export { type Environment, environmentConfig } from "./environment.ts";
export { ConfigFile, type ValueFilter } from "./file.ts";
export { checkGitmodules } from "./gitmodules.ts";
export { type ConfigSource, type LoadConfigOptions, loadConfig, userConfigSources } from "./load.ts";
export { configForUrl } from "./patterns/url-match.ts";
export { compileWildcard, type WildcardOptions } from "./patterns/wildcard.ts";
export { refuseHttpSettings } from "./table/transfer.ts";
export { expandPath, parseBoolean, parseInteger } from "./values.ts";
