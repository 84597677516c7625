import { LOCATIONS, openHost } from "packwire/node/internal";
import type { Context } from "../../context.ts";
import { describeActions, HOST_ACTIONS, runAction } from "../../hosts/actions.ts";

const command = describeActions("repos", "<location>", HOST_ACTIONS).description(LOCATIONS);

export function run(args: string[], context: Context): Promise<undefined> {
  return runAction(command, HOST_ACTIONS, args, context, (location, action) =>
    openHost(location, { ...context.storeOptions, purpose: action === "create" ? "write" : "read" }),
  );
}
