import { ifExists } from "@packwire/fs/internal";
import type { Mailmap } from "@packwire/history";
import { loadMailmap } from "@packwire/history/internal";
import type { Context } from "../context.ts";
import { configuredPath } from "./paths.ts";
import { revisionsOf } from "./revisions.ts";

export async function mailmapOf(context: Context): Promise<Mailmap> {
  return loadMailmap(await context.store(), await context.config(), {
    ...(await revisionsOf(context)),
    readFile: async (path) => ifExists(context.fs.readFile(await configuredPath(context, path))),
  });
}
