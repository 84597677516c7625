import type { Config } from "@packwire/config";

/** The remotes that `remotes.<name>` lists. A name that is no group stands for itself. */
export function expandGroups(config: Config, names: readonly string[]): string[] {
  const members = (name: string): string[] =>
    config.entries.flatMap(({ key, value }) =>
      key === `remotes.${name.toLowerCase()}` ? (value?.match(/\S+/g) ?? []) : [],
    );
  return [...new Set(names.flatMap((name) => (members(name).length > 0 ? members(name) : name)))];
}

/** The remotes that a fetch from all of them goes to. */
export function allRemotes(config: Config): string[] {
  return config.subsections("remote").filter((name) => {
    // Two names for one setting, so the later counts.
    const keys = [`remote.${name}.skipfetchall`, `remote.${name}.skipdefaultupdate`];
    const last = config.entries.findLast(({ key }) => keys.includes(key));
    return !(last && config.getBoolean(last.key));
  });
}
