import { compileWildcard } from "@packwire/config";
import type { Context } from "../../context.ts";
import { describe, wholeNumber } from "../../flags/arguments.ts";
import { atomsOf, refFormatter } from "../../refs/fields.ts";
import { chooseRefs, parseListing, withListingFlags } from "../../refs/list-flags.ts";
import { print } from "../../terminal/output.ts";

const command = withListingFlags(describe("for-each-ref", "[<options>] [<pattern>...]")).option(
  "--count <n>",
  "list no more than this many",
);

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, patterns] = parseListing<{ count?: string }>(command, args);
  const store = await context.store();
  const atoms = atomsOf(context, store, await context.config());
  const format = refFormatter(flags.format ?? "%(objectname) %(objecttype)\t%(refname)", atoms);
  const tests = patterns.map((pattern) => {
    const matches = compileWildcard(pattern, { pathname: true, ignoreCase: flags.ignoreCase });
    return (name: string): boolean => `${name}/`.startsWith(pattern.replace(/\/?$/, "/")) || matches(name);
  });
  const prefix = patterns.length === 1 && !flags.ignoreCase ? patterns[0]!.split(/[*?[\\]/, 1)[0] : "";
  const refs = (await store.refs.list({ prefix })).filter(
    ({ name }) => tests.length === 0 || tests.some((test) => test(name)),
  );
  const count = (flags.count && wholeNumber(flags.count, "--count")) || undefined;
  for (const ref of (await chooseRefs(context, refs, flags, atoms)).slice(0, count))
    print(`${await format(ref)}\n`);
}
