import { compareText } from "@packwire/bytes";
import { type Config, compileWildcard } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import { compareVersions } from "@packwire/refs/internal";
import { type ObjectReader, type Ref, requireHeader } from "@packwire/store";
import { isAncestor, peel, readTag } from "@packwire/walk";
import { type Command, Option } from "commander";
import { collect, parse, withColorFlags } from "../arguments.ts";
import type { Context } from "../context.ts";
import { revisionsOf } from "../naming.ts";
import { exitWith } from "../working.ts";
import { checkAtom, type RefAtoms } from "./atoms.ts";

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

/** Whether an id is the wanted one, or a tag that leads to it. */
async function pointsAt(objects: ObjectReader, start: ObjectId, wanted: ObjectId): Promise<boolean> {
  let id = start;
  while (id !== wanted && (await requireHeader(objects, id)).type === "tag")
    id = (await readTag(objects, id)).object;
  return id === wanted;
}

async function filterRefs(context: Context, refs: readonly Ref[], flags: ListingFlags): Promise<Ref[]> {
  const { objects, resolve, history: openHistory } = await revisionsOf(context);
  const history = await openHistory();
  const [contains, lacks, merged, unmerged] = await Promise.all(
    [flags.contains, flags.lacks, flags.merged, flags.unmerged].map(
      async (word) =>
        word &&
        peel(objects, await resolve(word, "commit").catch(exitWith(129, "unknown-revision")), "commit"),
    ),
  );
  const wanted = flags.pointsAt && (await resolve(flags.pointsAt).catch(exitWith(129, "unknown-revision")));
  const kept: Ref[] = [];
  for (const ref of refs) {
    if (wanted && !(await pointsAt(objects, ref.id, wanted))) continue;
    const id = contains || lacks || merged || unmerged ? (await history.peel(ref.id))?.id : ref.id;
    const reaches = (from: ObjectId, to: ObjectId): Promise<boolean> =>
      isAncestor(history, to, from, context);
    if (!id || (contains && !(await reaches(id, contains))) || (lacks && (await reaches(id, lacks))))
      continue;
    if (!((merged && !(await reaches(merged, id))) || (unmerged && (await reaches(unmerged, id)))))
      kept.push(ref);
  }
  return kept;
}

/** Sorts by the keys of `--sort`, of which the last counts most. */
export async function sortRefs<Item>(
  refs: readonly Item[],
  keys: readonly string[],
  fieldOf: (ref: Item, atom: string) => string | number | Promise<string | number>,
  config: Config,
  ignoreCase = false,
): Promise<Item[]> {
  const fold = (text: string): string => (ignoreCase ? text.toLowerCase() : text);
  const suffixes = config.getAll(
    config.find("versionsort.suffix").length > 0 ? "versionsort.suffix" : "versionsort.prereleaseSuffix",
  );
  const sorted = [...refs];
  for (const key of keys) {
    const [, reversed, version, atom = ""] = /^(-?)(v(?:ersion)?:)?(.*)$/s.exec(key)!;
    checkAtom(atom);
    const values = new Map<Item, string | number>();
    for (const ref of sorted) values.set(ref, await fieldOf(ref, atom));
    sorted.sort((first, second) => {
      const [a, b] = [values.get(first)!, values.get(second)!];
      const order =
        typeof a === "number" || typeof b === "number"
          ? Number(a) - Number(b)
          : version
            ? compareVersions(a, b, suffixes)
            : compareText(fold(a), fold(b));
      return reversed ? -order : order;
    });
  }
  return sorted;
}

/** The refs that pass the flags' filters, in the order that they ask for. */
export async function chooseRefs(
  context: Context,
  refs: readonly Ref[],
  flags: ListingFlags,
  atoms: RefAtoms,
): Promise<Ref[]> {
  return sortRefs(
    await filterRefs(context, refs, flags),
    [...(flags.ignoreCase ? ["refname"] : []), ...(flags.sort ?? [])],
    (ref, atom) => atoms.valueOf(ref, atom, true),
    await context.config(),
    flags.ignoreCase,
  );
}

/** For `branch` and `tag`, whose patterns are for short names. */
export function matchingShortNames(
  refs: readonly Ref[],
  patterns: readonly string[],
  ignoreCase: boolean | undefined,
): Ref[] {
  const tests = patterns.map((pattern) => compileWildcard(pattern, { ignoreCase }));
  return refs.filter(
    ({ name }) => tests.length === 0 || tests.some((test) => test(name.replace(/^refs\/[^/]+\//, ""))),
  );
}
