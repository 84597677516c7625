import { isGitError } from "@packwire/bytes";
import { createDescriber } from "@packwire/history/internal";
import { asReplaced } from "@packwire/walk/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { collect, describe, parse, wholeNumber } from "../../flags/arguments.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { print } from "../../terminal/output.ts";

interface Flags {
  tags?: boolean;
  all?: boolean;
  long?: boolean;
  always?: boolean;
  firstParent?: boolean;
  abbrev?: string | false;
  candidates?: string;
  match?: string[] | false;
  exclude?: string[] | false;
  dirty?: string;
  broken?: string;
}

const gather = (pattern: string, earlier: string[] | false): string[] => collect(pattern, earlier || []);

const command = describe("describe", "[<options>] [<commit>... | <blob>]")
  .option("--tags", "use lightweight tags too")
  .option("--all", "use any ref")
  .option("--match <pattern>", "use only names that fit", gather)
  .option("--no-match", "forget those patterns")
  .option("--exclude <pattern>", "use none that fit", gather)
  .option("--no-exclude", "forget those")
  .option("--candidates <n>", "choose among this many of the newest")
  .option("--exact-match", "use only a tag of the commit itself")
  .option("--no-exact-match", "or any")
  .option("--first-parent", "follow only first parents")
  .option("--long", "print the distance and the id even for a tagged commit")
  .option("--no-long", "do not")
  .option("--abbrev [n]", "print this many digits of the id, or with 0 only the tag")
  .option("--no-abbrev", "the same as 0")
  .option("--always", "print the short id if there is no name")
  .option("--dirty [mark]", "add this, or -dirty, if the work tree has changes")
  .option("--broken [mark]", "and this, or -broken, if that cannot be found out")
  .on("option:exact-match", () => command.setOptionValue("candidates", "0"))
  .on("option:no-exact-match", () => command.setOptionValue("candidates", "10"));

async function markOf(context: Context, { dirty = "-dirty", broken }: Flags): Promise<string> {
  const [{ status }, { openWorking }] = await Promise.all([
    import("@packwire/worktree"),
    import("../../work-tree/workspace.ts"),
  ]);
  try {
    const [store, working] = await openWorking(context);
    const { changes } = await status(store, { ...working, untracked: "no", renames: false });
    // A file that was added and then deleted is in neither the commit nor the work tree.
    return changes.some(({ code }) => code !== "AD") ? dirty : "";
  } catch (error) {
    if (broken === undefined || !isGitError(error) || error.code === "aborted") throw error;
    return broken;
  }
}

export async function run(args: string[], context: Context): Promise<undefined> {
  // An empty mark is not the same as none.
  const spelled = args.map((word) => word.replace(/^--(dirty|broken)$/, "--$1=-$1"));
  const [flags, words] = parse<Flags>(command, spelled);
  const marks = flags.dirty !== undefined || flags.broken !== undefined;
  if (marks && words.length > 0) throw fatal("--dirty and --broken cannot be used with a revision");
  const store = await asReplaced(
    { ...(await context.store()), objects: await context.objects() },
    context.env,
  );
  const describeId = await createDescriber(store, {
    ...flags,
    abbrev: flags.abbrev === false ? 0 : flags.abbrev ? wholeNumber(flags.abbrev, "--abbrev") : undefined,
    candidates: flags.candidates === undefined ? undefined : wholeNumber(flags.candidates, "--candidates"),
    match: flags.match || [],
    exclude: flags.exclude || [],
    signal: context.signal,
  });
  const mark = marks ? await markOf(context, flags) : "";
  const { resolve } = await revisionsOf(context);
  for (const word of words.length > 0 ? words : ["HEAD"])
    print(`${await describeId(await resolve(word))}${mark}\n`);
}
