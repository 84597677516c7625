// What `repos` and `postgres` can do to a host.

import { parseHashAlgorithm } from "@packwire/oid";
import type { Host } from "@packwire/store";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { describe, parse, usageOf } from "../flags/arguments.ts";
import { printText } from "../terminal/output.ts";

export interface ActionFlags {
  objectFormat?: string;
  initialBranch?: string;
  olderThan?: string;
  prune?: string;
}

/** By name. An operand in brackets can be left out. */
export type Actions<Kind extends Host> = Readonly<
  Record<
    string,
    readonly [
      operands: readonly string[],
      run: (host: Kind, operands: [string, string], flags: ActionFlags, context: Context) => Promise<unknown>,
    ]
  >
>;

const SUFFIX = /(?:\.git)+$/i;

export const HOST_ACTIONS: Actions<Host> = {
  list: [[], async (host) => printText((await host.list()).map((name) => `${name}\n`).join(""))],
  create: [
    ["<name>"],
    async (host, [name], flags, context) => {
      const initialBranch = flags.initialBranch ?? (await context.config()).get("init.defaultBranch");
      const hash = parseHashAlgorithm(flags.objectFormat ?? "sha1");
      await (await host.create(name, { hash, initialBranch })).close();
    },
  ],
  fork: [["<from>", "<to>"], async (host, [from, to]) => (await host.fork(from, to)).close()],
  rename: [["<from>", "<to>"], (host, [from, to]) => host.rename(from, to)],
  delete: [["<name>"], (host, [name]) => host.delete(name)],
  maintain: [["[<name>]"], async (...args) => (await import("./maintain.ts")).maintain(...args)],
};

export function describeActions<Kind extends Host>(
  name: string,
  place: string,
  actions: Actions<Kind>,
): Command {
  const forms = Object.entries(actions).map(([action, [operands]]) => [action, ...operands].join(" "));
  return describe(name, `${place} (${forms.join(" | ")})`)
    .option("--object-format <hash>", "for create: sha1 or sha256")
    .option("-b, --initial-branch <branch>", "for create: the branch that HEAD names")
    .option(
      "--prune <age>",
      "for maintain: remove what nothing reaches, if it is older than this (now, 2.weeks)",
    );
}

export async function runAction<Kind extends Host>(
  command: Command,
  actions: Actions<Kind>,
  args: string[],
  context: Context,
  open: (place: string, action: string) => Promise<{ host: Kind; close(): Promise<void> }>,
): Promise<undefined> {
  const [flags, [place = "", name = "", ...words]] = parse<ActionFlags>(command, args, 2);
  if (!Object.hasOwn(actions, name)) throw usageOf(command);
  const [expected, run] = actions[name]!;
  if (words.length > expected.length || expected[words.length]?.startsWith("<")) throw usageOf(command);
  if (flags.prune !== undefined && name !== "maintain") throw usageOf(command);
  const { host, close } = await open(place, name);
  try {
    // A server answers at `<name>.git` too, so that ending is no part of a name, unless a program has made one with it.
    const taken = words.some((word) => SUFFIX.test(word)) ? await host.list() : [];
    const operands = words.map((word, index) =>
      expected[index] === "<branch>" || taken.includes(word) ? word : word.replace(SUFFIX, ""),
    );
    await run(host, operands as [string, string], flags, context);
  } finally {
    await close();
  }
}
