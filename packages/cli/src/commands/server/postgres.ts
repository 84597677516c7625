import { plural } from "@packwire/history/internal";
import type { PostgresHost } from "@packwire/store-postgres";
import { inPostgres } from "packwire/node/internal";
import type { Context } from "../../context.ts";
import { wholeNumber } from "../../flags/arguments.ts";
import type { Actions } from "../../hosts/actions.ts";
import { describeActions, HOST_ACTIONS, runAction } from "../../hosts/actions.ts";
import { print } from "../../terminal/output.ts";

const ACTIONS: Actions<PostgresHost> = {
  ...HOST_ACTIONS,
  repack: [["<name>"], (host, [name], _, { signal }) => host.repack(name, { signal })],
  sweep: [
    [],
    async (host, _, flags) => {
      const olderThan =
        flags.olderThan === undefined ? undefined : wholeNumber(flags.olderThan, "--older-than") * 1000;
      print(`Removed ${plural(await host.sweep({ olderThan }), "file")}\n`);
    },
  ],
  "update-relations": [[], (host) => host.updateRelations()],
  "enable-deploy": [["<name>", "<branch>"], (host, [name, branch]) => host.setDeploying(name, branch, true)],
  "disable-deploy": [
    ["<name>", "<branch>"],
    (host, [name, branch]) => host.setDeploying(name, branch, false),
  ],
};

const command = describeActions("postgres", "<url>", ACTIONS).option(
  "--older-than <seconds>",
  "for sweep: how long a file has to have been unused (default: a day)",
);

export function run(args: string[], context: Context): Promise<undefined> {
  return runAction(command, ACTIONS, args, context, (url) => inPostgres(url, context.storeOptions));
}
