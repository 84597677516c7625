import type { ConfigEntry } from "../config.ts";
import { Config } from "../config.ts";

interface Location {
  readonly origin: string;
  readonly user: string;
  readonly labels: readonly string[];
  /** Ends in a slash. */
  readonly path: string;
}

function locate(text: string): Location | undefined {
  if (!/^[a-z][a-z0-9+.-]*:\/\//i.test(text) || !URL.canParse(text)) return undefined;
  const { protocol, port, username, hostname, pathname } = new URL(text);
  const plain = (part: string): string =>
    part.replace(/%([0-7][0-9a-f])/gi, (whole, hex: string) =>
      /^2f$/i.test(hex) ? whole : String.fromCharCode(Number.parseInt(hex, 16)),
    );
  return {
    origin: protocol + port,
    user: plain(username),
    labels: plain(hostname).split("."),
    path: plain(pathname).replace(/\/?$/, "/"),
  };
}

/** How well a pattern fits, as text that sorts: by the length of its host, then of its path, then by having a user. */
function fit(pattern: Location | undefined, url: Location | undefined): string | undefined {
  if (!pattern || pattern.origin !== url?.origin || !url.path.startsWith(pattern.path)) return undefined;
  if ((pattern.user && pattern.user !== url.user) || pattern.labels.length !== url.labels.length)
    return undefined;
  if (!pattern.labels.every((label, index) => label === "*" || label === url.labels[index])) return undefined;
  return [pattern.labels.join(".").length, pattern.path.length, pattern.user ? 1 : 0]
    .map((number) => String(number).padStart(9, "0"))
    .join();
}

/**
 * The settings of a section such as `http` as they apply to one URL: those under `<section>.<url>.` that fit it
 * become plain ones. An entry gives way to an earlier one that fits better, unless `all` is set, as for `credential`.
 */
export function configForUrl(
  config: Config,
  section: string,
  url: string,
  options: { all?: boolean } = {},
): Config {
  const target = locate(url);
  const best = new Map<string, string>();
  const entries: ConfigEntry[] = [];
  for (const entry of config.entries) {
    const [, head, pattern, name = ""] = /^([^.]*)\.(?:(.*)\.)?([^.]*)$/s.exec(entry.key) ?? [];
    if (head !== section) continue;
    // A credential's pattern may be a bare host.
    const spelled =
      options.all && pattern && !pattern.includes("://") ? `${url.split(":", 1)[0]}://${pattern}` : pattern;
    const rank = spelled === undefined ? "" : fit(locate(spelled), target);
    if (rank === undefined || (!options.all && rank < (best.get(name) ?? ""))) continue;
    best.set(name, rank);
    entries.push({ ...entry, key: `${section}.${name}` });
  }
  return new Config(entries);
}
