import type { RefAtoms, RefFilter } from "@packwire/history/internal";
import { filterRefs, sortRefs } from "@packwire/history/internal";
import type { Ref } from "@packwire/store";
import { peel } from "@packwire/walk";
import { type Command, Option } from "commander";
import type { Context } from "../context.ts";
import { exitWith } from "../exit.ts";
import { collect, parse, withColorFlags } from "../flags/arguments.ts";
import { revisionsOf } from "../repository/revisions.ts";

/** The flags that `for-each-ref`, `branch` and `tag` share. */
export interface ListingFlags {
  format?: string;
  sort?: string[];
  pointsAt?: string;
  contains?: string;
  lacks?: string;
  merged?: string;
  unmerged?: string;
  ignoreCase?: boolean;
}

/** These take the next word if there is one, and otherwise mean `HEAD`. The negative ones are filters of their own. */
const FILTERS: Readonly<Record<string, string>> = {
  "--contains": "--contains",
  "--no-contains": "--lacks",
  "--merged": "--merged",
  "--no-merged": "--unmerged",
  "--points-at": "--points-at",
};

export function withListingFlags(command: Command): Command {
  return withColorFlags(command)
    .option("--format <format>", "print this for each ref")
    .option("--sort <key>", "sort by this field; - reverses, and version: reads numbers", collect)
    .option("--points-at <object>", "list only those that name this")
    .option("--contains <commit>", "or that reach this; also --no-contains")
    .option("--merged <commit>", "or that this reaches; also --no-merged")
    .option("-i, --ignore-case", "match and sort in any case")
    .addOption(new Option("--lacks <commit>").hideHelp())
    .addOption(new Option("--unmerged <commit>").hideHelp());
}

export function parseListing<Flags>(
  command: Command,
  args: readonly string[],
): [Flags & ListingFlags, string[], isFiltered: boolean] {
  const spelled = args.map((word, index) => {
    const [option = ""] = word.split("=", 1);
    if (!Object.hasOwn(FILTERS, option)) return word;
    return (
      FILTERS[option] + (word === option && index === args.length - 1 ? "=HEAD" : word.slice(option.length))
    );
  });
  const [flags, operands] = parse<Flags & ListingFlags>(command, spelled);
  return [
    flags,
    operands,
    [flags.pointsAt, flags.contains, flags.lacks, flags.merged, flags.unmerged].some(
      (value) => value !== undefined,
    ),
  ];
}

async function filterOf(context: Context, flags: ListingFlags): Promise<RefFilter> {
  const { objects, resolve } = await revisionsOf(context);
  const unknown = exitWith(129, "unknown-revision");
  const [contains, lacks, merged, unmerged] = await Promise.all(
    [flags.contains, flags.lacks, flags.merged, flags.unmerged].map(async (word) =>
      word ? peel(objects, await resolve(word, "commit").catch(unknown), "commit") : undefined,
    ),
  );
  const pointsAt = flags.pointsAt ? await resolve(flags.pointsAt).catch(unknown) : undefined;
  return { pointsAt, contains, lacks, merged, unmerged, signal: context.signal };
}

/** The refs that pass the flags' filters, in the order that they ask for. */
export async function chooseRefs(
  context: Context,
  refs: readonly Ref[],
  flags: ListingFlags,
  atoms: RefAtoms,
): Promise<Ref[]> {
  const kept = await filterRefs(
    await (await revisionsOf(context)).history(),
    refs,
    await filterOf(context, flags),
  );
  atoms.expect(kept);
  return sortRefs(
    kept,
    [...(flags.ignoreCase ? ["refname"] : []), ...(flags.sort ?? [])],
    (ref, atom) => atoms.valueOf(ref, atom, true),
    await context.config(),
    flags.ignoreCase,
  );
}
