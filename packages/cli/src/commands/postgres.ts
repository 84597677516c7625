import { parseHashAlgorithm } from "@packwire/oid";
import type { PostgresHost } from "@packwire/store-postgres";
import { describe, parse, usageOf, wholeNumber } from "../arguments.ts";
import type { Context } from "../context.ts";
import { plural, print, printText } from "../output.ts";
import { connectHost } from "../postgres.ts";

interface Flags {
  objectFormat?: string;
  initialBranch?: string;
  olderThan?: string;
}

type Action = readonly [
  operands: string,
  run: (
    host: PostgresHost,
    operands: [string, string, ...string[]],
    flags: Flags,
    context: Context,
  ) => Promise<unknown>,
];

const ACTIONS: Readonly<Record<string, Action>> = {
  list: ["", async (host) => printText((await host.list()).map((name) => `${name}\n`).join(""))],
  create: [
    " <name>",
    async (host, [name], flags, context) => {
      const initialBranch = flags.initialBranch ?? (await context.config()).get("init.defaultBranch");
      await (
        await host.create(name, { hash: parseHashAlgorithm(flags.objectFormat ?? "sha1"), initialBranch })
      ).close();
    },
  ],
  fork: [" <from> <to>", async (host, [from, to]) => (await host.fork(from, to)).close()],
  rename: [" <from> <to>", (host, [from, to]) => host.rename(from, to)],
  delete: [" <name>", (host, [name]) => host.delete(name)],
  repack: [" <name>", (host, [name], _, { signal }) => host.repack(name, { signal })],
  sweep: [
    "",
    async (host, _, { olderThan }) =>
      print(
        `Removed ${plural(await host.sweep({ olderThan: olderThan === undefined ? undefined : wholeNumber(olderThan, "--older-than") * 1000 }), "file")}\n`,
      ),
  ],
  "update-relations": ["", (host) => host.updateRelations()],
  "enable-deploy": [" <name> <branch>", (host, [name, branch]) => host.setDeploying(name, branch, true)],
  "disable-deploy": [" <name> <branch>", (host, [name, branch]) => host.setDeploying(name, branch, false)],
};

const command = describe(
  "postgres",
  `<url> (${Object.entries(ACTIONS)
    .map(([name, [operands]]) => name + operands)
    .join(" | ")})`,
)
  .option("--object-format <hash>", "for create: sha1 or sha256")
  .option("-b, --initial-branch <branch>", "for create: the branch that HEAD names")
  .option("--older-than <seconds>", "for sweep: how long a file has to have been unused (default: a day)");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, [url = "", name = "", ...operands]] = parse<Flags>(command, args, 2);
  const action = Object.hasOwn(ACTIONS, name) && ACTIONS[name];
  if (!action || action[0].split(" ").length - 1 !== operands.length) throw usageOf(command);
  // A server answers at `<name>.git` too, so that ending is no part of a name.
  const names = operands.map((word, index) =>
    index === 0 || !name.endsWith("deploy") ? word.replace(/(?:\.git)+$/i, "") : word,
  );
  const { host, close } = await connectHost(url, context, false);
  await action[1](host, names as [string, string], flags, context).finally(close);
}
