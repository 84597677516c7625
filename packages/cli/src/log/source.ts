import type { LogSource } from "@packwire/history/internal";
import type { Context } from "../context.ts";
import { mailmapOf } from "../repository/mailmap.ts";
import { idFormatter } from "../repository/revisions.ts";
import { isTerminal } from "../terminal/output.ts";
import type { LogFlags } from "./flags.ts";

export async function logSourceOf(context: Context, { abbrev }: LogFlags): Promise<LogSource> {
  const { env } = context;
  const store = { ...(await context.store()), objects: await context.objects() };
  const config = await context.config();
  return {
    store,
    config,
    env,
    isTerminal: isTerminal(1),
    shorten: await idFormatter(context, abbrev === false ? undefined : (abbrev ?? "")),
    loadMailmap: () => mailmapOf(context),
    verify: async (signed) => (await import("../programs/verifier.ts")).verify(signed, context),
  };
}
