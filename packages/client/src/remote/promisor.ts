import type { Config, ConfigFile } from "@packwire/config";

/** The remotes that a partial clone can ask for what it lacks, in the order to try them. */
export function promisorRemotes(config: Config): string[] {
  const marked = config
    .subsections("remote")
    .filter(
      (name) =>
        config.getBoolean(`remote.${name}.promisor`) ?? config.get(`remote.${name}.partialCloneFilter`),
    );
  return [...new Set([...marked, ...config.getAll("extensions.partialClone")])];
}

/** Records that a remote has left objects out, and will send them when asked. `filter` is from `checkedFilter`. */
export function markPromisor(file: ConfigFile, remote: string, filter: string): void {
  file.replaceAll("core.repositoryformatversion", "1");
  file.replaceAll(`remote.${remote}.promisor`, "true");
  file.replaceAll(`remote.${remote}.partialclonefilter`, filter);
}

/** A filter in its usual spelling. */
export async function checkedFilter(text: string): Promise<string> {
  const { formatFilter, parseFilter } = await import("../fetch/deferred.ts");
  return text === "blob:limit=0" ? text : formatFilter(parseFilter(text));
}
