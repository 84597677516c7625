import type { FetchPackOptions } from "@packwire/client";
import type { Config } from "@packwire/config";
import { parseSeverities } from "@packwire/object/internal";

/** What git's configuration says of how a fetched pack is checked and kept. */
export function fetchSettings(
  config: Config,
): Pick<FetchPackOptions, "fsck" | "detectCollisions" | "threads" | "reverseIndex"> {
  const checked = config.getBoolean("fetch.fsckObjects") ?? config.getBoolean("transfer.fsckObjects");
  const prefix = "fetch.fsck.";
  const settings = config.entries.filter(({ key }) => key.startsWith(prefix));
  return {
    fsck: checked
      ? {
          strict: true,
          severities: parseSeverities(
            settings.map(({ key, value }) => [key.slice(prefix.length), value ?? ""]),
          ),
        }
      : undefined,
    detectCollisions: config.getBoolean("packwire.detectCollisions"),
    threads: config.getInteger("pack.threads"),
    reverseIndex: config.getBoolean("pack.writeReverseIndex"),
  };
}
