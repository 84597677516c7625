import { writeCommitGraph, writeMultiPackIndex } from "@packwire/upkeep";
import type { Command } from "commander";
import type { Context } from "../../context.ts";
import { exitWith } from "../../exit.ts";
import { describe, parse, usageOf } from "../../flags/arguments.ts";

const withProgressFlags = (command: Command): Command =>
  command.option("--progress", "there is none").option("--no-progress", "the same");

export async function commitGraph(args: string[], context: Context): Promise<undefined> {
  const command = withProgressFlags(describe("commit-graph", "write --reachable [--[no-]changed-paths]"))
    .option("--reachable", "of all that the refs reach")
    .option("--changed-paths", "with Bloom filters of the paths that each commit changes")
    .option("--no-changed-paths", "without them, even if the old graph has them");
  const [flags, [action]] = parse<{ reachable?: boolean; changedPaths?: boolean }>(command, args, 1, 1);
  if (action !== "write" || !flags.reachable) throw usageOf(command);
  await writeCommitGraph(await context.store(), { changedPaths: flags.changedPaths, signal: context.signal });
}

export async function multiPackIndex(args: string[], context: Context): Promise<undefined> {
  const command = withProgressFlags(describe("multi-pack-index", "write"));
  if (parse(command, args, 1, 1)[1][0] !== "write") throw usageOf(command);
  await writeMultiPackIndex(await context.store()).catch(exitWith(255, "not-found"));
}
