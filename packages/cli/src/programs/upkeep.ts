import { runProgram, shellCommand } from "@packwire/protocol/node";
import type { GcOptions } from "@packwire/upkeep";
import type { Context } from "../context.ts";
import { printError, warn } from "../terminal/output.ts";
import { progressMeter, wantsProgress } from "../terminal/progress.ts";

interface Flags {
  quiet?: boolean;
  progress?: boolean;
}

/** How a gc in the current repository runs hooks, and shows what it does. */
export async function gcOptions(context: Context, flags: Flags): Promise<GcOptions> {
  const [{ env, signal }, { workTree, gitDir }] = [context, await context.store()];
  return {
    runHook: (line) =>
      runProgram(
        { ...shellCommand(line, []), env, cwd: workTree ?? gitDir },
        { signal, onStderr: printError },
      ),
    onWarning: warn,
    signal,
    onProgress: wantsProgress(flags) ? progressMeter() : undefined,
  };
}

export async function tidyAfterFetch(context: Context, flags: Flags): Promise<void> {
  const { tidy } = await import("@packwire/upkeep/internal");
  await tidy(await context.store(), {
    ...(await gcOptions(context, flags)),
    onStart: () => flags.quiet || printError("Auto packing the repository.\n"),
  });
}
