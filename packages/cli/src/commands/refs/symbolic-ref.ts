import { isGitError, quote } from "@packwire/bytes";
import { isFullRefName, shortenRefName } from "@packwire/refs";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { describe, parse, usageOf } from "../../flags/arguments.ts";
import { print } from "../../terminal/output.ts";

interface Flags {
  quiet?: boolean;
  delete?: boolean;
  short?: boolean;
  recurse: boolean;
  m?: string;
}

const command = describe(
  "symbolic-ref",
  "[-m <reason>] <name> <ref> | [-q] [--short] [--no-recurse] <name> | -d <name>",
)
  .option("-q, --quiet", "exit with 1, silently, if the ref is not symbolic")
  .option("-d, --delete", "delete the symbolic ref")
  .option("--short", "print the shortest unambiguous name")
  .option("--no-recurse", "follow only one step")
  .option("--recurse", "follow to the end, as is the default")
  .option("-m <reason>", "the reflog message");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [name = "", target]] = parse<Flags>(command, args, 1, 2);
  if (flags.delete && target !== undefined) throw usageOf(command);
  if (flags.m === "") throw fatal("Refusing to perform update with empty message");
  const { refs } = await context.store();

  if (target !== undefined) {
    if (name === "HEAD" && !target.startsWith("refs/"))
      throw fatal("Refusing to point HEAD outside of refs/");
    if (!isFullRefName(target)) throw fatal(`Refusing to set ${quote(name)} to invalid ref ${quote(target)}`);
    await refs.update([{ name, value: { target }, message: flags.m }]).catch((error) => {
      throw isGitError(error) ? new Exit(1, error.message) : error;
    });
    return 0;
  }

  const value = await refs.read(name);
  if (!value || "id" in value) {
    if (flags.quiet && !flags.delete) return 1;
    throw fatal(`ref ${quote(name)} is not a symbolic ref`);
  }
  if (flags.delete) {
    if (name === "HEAD") throw fatal("deleting 'HEAD' is not allowed");
    await refs.update([{ name, value: null, noDeref: true }]);
    return 0;
  }
  const found = flags.recurse === false ? value.target : (await refs.resolve(name)).name;
  const exists = async (other: string): Promise<boolean> =>
    isFullRefName(other) && (await refs.resolve(other)).id !== undefined;
  print(`${flags.short ? await shortenRefName(found, exists) : found}\n`);
  return 0;
}
