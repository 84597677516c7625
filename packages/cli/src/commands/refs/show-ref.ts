import { quote } from "@packwire/bytes";
import { isFullRefName } from "@packwire/refs";
import { peelTags, type Ref } from "@packwire/store";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { idFormatter } from "../../repository/revisions.ts";
import { print } from "../../terminal/output.ts";

interface Flags {
  head?: boolean;
  heads?: boolean;
  branches?: boolean;
  tags?: boolean;
  dereference?: boolean;
  hash?: string;
  abbrev?: string;
  verify?: boolean;
  exists?: boolean;
  quiet?: boolean;
}

const command = describe("show-ref", "[<options>] [<pattern>...]")
  .option("--head", "show HEAD too")
  .option("--heads", "show only branches")
  .option("--branches", "the same")
  .option("--tags", "show only tags")
  .option("-d, --dereference", "show what annotated tags lead to")
  .option("-s, --hash [n]", "show only ids")
  .option("--abbrev [n]", "shorten ids")
  .option("--verify", "take full names, which must exist")
  .option("--exists", "exit with 2 unless a full name exists, whatever it leads to")
  .option("-q, --quiet", "print nothing");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, patterns] = parse<Flags>(command, args);
  const { refs, objects } = await context.store();
  const showId = await idFormatter(context, flags.hash || flags.abbrev);

  async function show({ name, id }: Ref): Promise<void> {
    if (!(await objects.has(id))) throw fatal(`bad ref ${name} (${id})`);
    if (flags.quiet) return;
    print(`${await showId(id)}${flags.hash === undefined ? ` ${name}` : ""}\n`);
    const peeled = flags.dereference ? (await peelTags(objects, id)).id : id;
    if (peeled !== id) print(`${await showId(peeled)} ${name}^{}\n`);
  }

  if (flags.exists) {
    const [name] = patterns;
    if (flags.verify) throw fatal("options '--verify' and '--exists' cannot be used together");
    if (name === undefined || patterns.length > 1) throw fatal("--exists requires exactly one reference");
    if (isFullRefName(name) && (await refs.read(name))) return 0;
    throw new Exit(2, "reference does not exist");
  }

  if (flags.verify) {
    if (patterns.length === 0) throw fatal("--verify requires a reference");
    for (const name of patterns) {
      const id = isFullRefName(name) ? (await refs.resolve(name)).id : undefined;
      if (id) await show({ name, id });
      else if (flags.quiet) return 1;
      else throw fatal(`${quote(name)} - not a valid ref`);
    }
    return 0;
  }

  const prefixes = [
    ...(flags.heads || flags.branches ? ["refs/heads/"] : []),
    ...(flags.tags ? ["refs/tags/"] : []),
  ];
  const head = flags.head && (await refs.resolve("HEAD")).id;
  const lists = await Promise.all(
    (prefixes.length > 0 ? prefixes : [""]).map((prefix) => refs.list({ prefix })),
  );
  const matching = lists
    .flat()
    .filter(
      ({ name }) => patterns.length === 0 || patterns.some((pattern) => `/${name}`.endsWith(`/${pattern}`)),
    );
  for (const ref of head ? [{ name: "HEAD", id: head }, ...matching] : matching) await show(ref);
  return head || matching.length > 0 ? 0 : 1;
}
