import { GitError, quote } from "@packwire/bytes";
import { type Config, type Environment, expandPath } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { withSlashes } from "@packwire/fs/internal";
import { fromDirectory } from "./location.ts";
import type { DirectoryStore } from "./open.ts";
import { environmentOn } from "./settings.ts";

const EVENT =
  /^(?:(?:pre|post)-(?:applypatch|commit|receive)|applypatch-msg|(?:prepare-)?commit-msg|pre-(?:merge-commit|rebase|push|auto-gc)|post-(?:checkout|merge|update|rewrite|index-change)|update|proc-receive|reference-transaction|push-to-checkout|sendemail-validate|fsmonitor-watchman)$/;

/** The commands of the `hook.<name>` sections that ask for an event, in the order in which they last asked. */
function declaredHooks(config: Config, event: string): string[] {
  const names = new Set<string>();
  for (const { key, value } of config.entries) {
    const name = /^hook\.(.*)\.event$/s.exec(key)?.[1];
    if (name === undefined) continue;
    if (EVENT.test(name))
      throw new GitError("invalid-config", `the hook ${quote(name)} has the name of an event`);
    if (value === "" || value === event) names.delete(name);
    if (value === event) names.add(name);
  }
  return [...names]
    .filter((name) => config.getBoolean(`hook.${name}.enabled`) !== false)
    .map((name) => {
      const command = config.get(`hook.${name}.command`);
      if (command !== undefined) return command;
      throw new GitError(
        "invalid-config",
        `${quote(`hook.${name}.command`)} must be set, or its event removed`,
      );
    });
}

/** Windows has no executable bit. Git there runs any file of the hook's name, or one with `.exe` added. */
async function findScript(fs: FileSystem, path: string): Promise<string | undefined> {
  const isWindows = fs.platform?.name === "windows";
  for (const candidate of isWindows ? [path, `${path}.exe`] : [path]) {
    const stat = await fs.stat(candidate);
    if (stat?.kind === "file" && (isWindows || stat.permissions & 0o111)) return candidate;
  }
  return undefined;
}

export interface FindHooksOptions {
  /** Default: the store's, read afresh. */
  readonly config?: Config;
  readonly env?: Environment;
  /** Where the hooks will run. Default: the work tree, and without one the git directory. */
  readonly cwd?: string;
}

/** What git would run for an event, each as a line for a shell: those that the config declares, then the script. */
export async function findHooks(
  store: Pick<DirectoryStore, "fs" | "gitDir" | "commonDir" | "workTree" | "readConfig">,
  event: string,
  options: FindHooksOptions = {},
): Promise<string[]> {
  const { fs } = store;
  const { cwd = store.workTree ?? store.gitDir } = options;
  const env = environmentOn(fs, options.env ?? globalThis.process?.env);
  const config = options.config ?? (await store.readConfig());
  // Whatever its manual says, git still runs the script of an event that is disabled.
  const hooks = config.getBoolean(`hook.${event}.enabled`) === false ? [] : declaredHooks(config, event);
  const configured = config.get("core.hooksPath");
  const directory =
    configured === undefined
      ? `${store.commonDir}/hooks`
      : fromDirectory(cwd, expandPath(configured, env.HOME));
  const script = await findScript(fs, withSlashes(`${directory}/${event}`));
  if (script) hooks.push(`exec '${script.replaceAll("'", "'\\''")}'`);
  return hooks;
}
