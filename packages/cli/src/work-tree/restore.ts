import { zeroId } from "@packwire/oid";
import { type RestoreOptions, restore } from "@packwire/worktree";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { exitWith } from "../exit.ts";
import { runHook } from "../programs/hooks.ts";
import { pathspecOf } from "../repository/paths.ts";
import { openWorking } from "./workspace.ts";

export interface SideFlags {
  ours?: boolean;
  theirs?: boolean;
}

export function withSideFlags(command: Command): Command {
  return command
    .option("-2, --ours", "take our version of an unmerged path")
    .option("-3, --theirs", "take theirs");
}

export async function restoreAndReport(
  context: Context,
  words: readonly string[],
  options: RestoreOptions,
): Promise<number> {
  const [store, working] = await openWorking(context);
  await restore(store, await pathspecOf(context, words), { ...working, ...options }).catch(
    exitWith(1, "not-found", "conflict"),
  );
  const id = (await store.refs.resolve("HEAD")).id ?? zeroId(store.hash);
  return (await runHook(context, "post-checkout", [id, id, "0"])) ? 0 : 1;
}
