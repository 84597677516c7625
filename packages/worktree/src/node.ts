import { type ByteStream, collectBytes, GitError, quote, toByteStream } from "@packwire/bytes";
import type { Config, Environment } from "@packwire/config";
import { DEFAULT_MAX_OBJECT_SIZE } from "@packwire/object";
import type { Filter } from "./options.ts";

/** Filters that are programs, for Node. */

async function runFilter(
  command: string,
  content: ByteStream,
  path: string,
  options: { cwd?: string; env?: Environment; signal?: AbortSignal },
): Promise<{ output: Uint8Array; ok: boolean }> {
  const [{ spawn }, { launchOf, shellCommand }] = await Promise.all([
    import("node:child_process"),
    import("@packwire/protocol/node"),
  ]);
  const line = command.replace(/%[%f]/g, (field) =>
    field === "%%" ? "%" : `'${path.replaceAll("'", "'\\''")}'`,
  );
  const launch = launchOf({ ...shellCommand(line, []), ...options });
  const child = spawn(launch.command, launch.args, {
    ...launch.options,
    signal: options.signal,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const ended = new Promise<boolean>((resolve) =>
    child.on("error", () => resolve(false)).on("close", (status) => resolve(status === 0)),
  );
  // A filter need not read all that it is given.
  child.stdin.on("error", () => {});
  child.stdin.end(await collectBytes(content));
  return { output: await collectBytes(child.stdout), ok: await ended };
}

/** The `filter.<name>.clean` and `smudge` commands of the configuration. As in git, one that fails changes nothing, unless it is `required`. */
export function configuredFilters(
  config: Config,
  options: { cwd?: string; env?: Environment; signal?: AbortSignal } = {},
): Record<string, Filter> {
  const filters: [string, Filter][] = [];
  for (const name of config.subsections("filter")) {
    const filter: Filter = {};
    const isNeeded = config.get(`filter.${name}.process`) || config.getBoolean(`filter.${name}.required`);
    const commands = {
      clean: config.get(`filter.${name}.clean`),
      smudge: config.get(`filter.${name}.smudge`),
    };
    if (!commands.clean && !commands.smudge) continue;
    for (const direction of ["clean", "smudge"] as const) {
      const command = commands[direction];
      if (!command && !isNeeded) continue;
      filter[direction] = async (content, path) => {
        if (!command)
          throw new GitError(
            "unsupported",
            `${quote(path)} needs ${quote(`filter.${name}.${direction}`)} to be set`,
          );
        const input = await collectBytes(content, { maxSize: DEFAULT_MAX_OBJECT_SIZE });
        const { output, ok } = await runFilter(command, toByteStream(input), path, options);
        if (!ok && config.getBoolean(`filter.${name}.required`))
          throw new GitError("io", `the ${direction} filter ${quote(name)} failed on ${quote(path)}`);
        return ok ? output : input;
      };
    }
    filters.push([name, filter]);
  }
  return Object.fromEntries(filters);
}
