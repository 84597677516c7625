import type { ObjectId } from "@packwire/oid";
import { findIndependent, findMergeBases, findOctopusBases, isAncestor, peel } from "@packwire/walk";
import type { Context } from "../../context.ts";
import { describe, oneOf, parse, usageOf } from "../../flags/arguments.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { print } from "../../terminal/output.ts";

const command = describe(
  "merge-base",
  "[-a] [--octopus] <commit> <commit>... | --is-ancestor <commit> <commit> | --independent <commit>...",
)
  .option("-a, --all", "print every best common ancestor")
  .option("--octopus", "of all the commits at once")
  .option("--independent", "print those that no other reaches")
  .option("--is-ancestor", "exit with 0 if the second reaches the first");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, words] = parse<{
    all?: boolean;
    octopus?: boolean;
    independent?: boolean;
    isAncestor?: boolean;
  }>(command, args, 1);
  const mode = oneOf(flags, "octopus", "independent", "isAncestor");
  if (mode === "isAncestor" ? words.length !== 2 : !mode && words.length < 2) throw usageOf(command);
  const { objects, resolve, history: openHistory } = await revisionsOf(context);
  const history = await openHistory();
  const ids: ObjectId[] = [];
  for (const word of words) ids.push(await peel(objects, await resolve(word, "commit"), "commit"));
  if (mode === "isAncestor") return (await isAncestor(history, ids[0]!, ids[1]!, context)) ? 0 : 1;
  const found = await (mode
    ? (mode === "octopus" ? findOctopusBases : findIndependent)(history, ids, context)
    : findMergeBases(history, ids[0]!, ids.slice(1), context));
  for (const id of found.slice(0, flags.all || mode === "independent" ? undefined : 1)) print(`${id}\n`);
  return found.length > 0 ? 0 : 1;
}
