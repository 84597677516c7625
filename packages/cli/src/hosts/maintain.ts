import { escapeControls, isGitError } from "@packwire/bytes";
import { parseExpiry } from "@packwire/identity";
import type { Host } from "@packwire/store";
import { maintainHost } from "@packwire/upkeep";
import type { Context } from "../context.ts";
import { Exit } from "../exit.ts";
import { flush, printError, printText, warn } from "../terminal/output.ts";

/** Prints a line for each repository, of what was done there. */
export async function maintain(
  host: Host,
  names: string[],
  flags: { prune?: string },
  { signal }: Context,
): Promise<void> {
  const prune = (flags.prune !== undefined && parseExpiry(flags.prune)) || undefined;
  let failures = 0;
  const options = { names: names.length > 0 ? names : undefined, prune, signal, onWarning: warn };
  for await (const { name, tasks, error } of maintainHost(host, options)) {
    if (error && (names.length > 0 || !isGitError(error))) throw error;
    if (isGitError(error)) printError(`error: ${escapeControls(`${name}: ${error.message}`)}\n`);
    else printText(`${name}: ${tasks.join(", ") || "nothing to do"}\n`);
    if (error) failures++;
    flush();
  }
  if (failures > 0) throw new Exit(1, `upkeep failed in ${failures} of the repositories`);
}
