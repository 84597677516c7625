import { readFileSync } from "node:fs";
import { quote } from "@packwire/bytes";
import { findCommand, listCommands } from "./command-table.ts";
import { Exit } from "./exit.ts";
import { takeGlobalOptions } from "./flags/global-options.ts";
import { print } from "./terminal/output.ts";

function usage(): string {
  return `usage: packwire [-C <path>] [-c <name>=<value>] [--git-dir=<path>] [--work-tree=<path>]\n                [--namespace=<name>] [--bare] <command> [<args>]\n\n${listCommands()}\nEach command takes -h.\n`;
}

/** Applies the options that come before the command's name, then runs it. */
export async function run(args: string[], signal: AbortSignal): Promise<number | undefined> {
  const { env, settings, isBare } = takeGlobalOptions(args);
  const name = args.shift();
  if (name === "init" && isBare) args.unshift("--bare");
  if (name === "help" && args[0]) return run([args[0], "-h"], signal);
  if (name === "help" || name === undefined) {
    print(usage());
    return name ? 0 : 1;
  }
  if (name === "version") {
    const { version } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")) as {
      version: string;
    };
    print(`packwire version ${version}\n`);
    return 0;
  }
  const load = findCommand(name);
  if (!load) throw new Exit(1, `${quote(name)} is not a packwire command. See 'packwire --help'.`);
  const [{ Context }, command] = await Promise.all([import("./context.ts"), load()]);
  const context = new Context(env, settings, signal);
  try {
    return await command.run(await context.precomposed(args), context);
  } finally {
    await context.close();
  }
}
