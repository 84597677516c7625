import { quote } from "@packwire/bytes";
import { readRemote } from "@packwire/client";
import { currentBranch, findDefaultRemote } from "@packwire/client/internal";
import { compileWildcard } from "@packwire/config";
import { sortRefs } from "@packwire/history/internal";
import { redactUrl } from "@packwire/protocol";
import { isFullRefName } from "@packwire/refs";
import type { Ref } from "@packwire/store";
import { listRemote } from "packwire";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { collect, describe, parse } from "../../flags/arguments.ts";
import { atomsOf } from "../../refs/fields.ts";
import { connecting } from "../../remotes/connection.ts";
import { enterWorkTree } from "../../remotes/relative-paths.ts";
import { print, printError } from "../../terminal/output.ts";

interface Flags {
  heads?: boolean;
  branches?: boolean;
  tags?: boolean;
  refs?: boolean;
  symref?: boolean;
  quiet?: boolean;
  exitCode?: boolean;
  getUrl?: boolean;
  sort?: string[];
}

const command = describe("ls-remote", "[<options>] [<url or remote> [<pattern>...]]")
  .helpOption("--help")
  .option("-h, --heads", "list only branches")
  .option("-b, --branches", "the same")
  .option("-t, --tags", "list only tags")
  .option("--refs", "leave out HEAD and peeled tags")
  .option("--symref", "show what symbolic refs point at")
  .option("-q, --quiet", "do not print the URL")
  .option("--exit-code", "exit with 2 if no ref matches")
  .option("--upload-pack <command>", "run this as the server's side")
  .option("-o, --server-option <text>", "pass this to the server", collect)
  .option("--sort <key>", "sort by this field; - reverses, and version: reads numbers", collect)
  .option("--get-url", "print the URL, and do not connect");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [given, ...patterns]] = parse<Flags>(command, args.join() === "-h" ? ["--help"] : args);
  const config = await context.config();
  const store = await context.storeIfAny();
  const remote = given ?? findDefaultRemote(config, store && (await currentBranch(store)), "fetch");
  if (remote === undefined) throw fatal("No remote configured to list refs from.");
  const [url] = readRemote(config, remote).urls;
  if (flags.getUrl) {
    print(`${url}\n`);
    return 0;
  }

  await enterWorkTree(context, remote);
  const prefixes = [
    ...(flags.heads || flags.branches ? ["refs/heads/"] : []),
    ...(flags.tags ? ["refs/tags/"] : []),
  ];
  const refs = await listRemote(remote, { ...connecting(context, "ls-remote", flags), config, prefixes });
  if (given === undefined && !flags.quiet) printError(`From ${redactUrl(url)}\n`);
  const matchers = patterns.map((pattern) => compileWildcard(`*/${pattern}`));
  const matches = (name: string): boolean =>
    matchers.length === 0 || matchers.some((test) => test(`/${name}`));
  const rows = refs.flatMap(({ name, id, target, peeled }): Ref[] => {
    if (!id || !isFullRefName(name) || (flags.refs && !name.startsWith("refs/"))) return [];
    const own = { name, id, target: flags.symref && target && isFullRefName(target) ? target : undefined };
    return [own, ...(peeled && !flags.refs ? [{ name: `${name}^{}`, id: peeled }] : [])].filter((row) =>
      matches(row.name),
    );
  });

  const atoms = store && atomsOf(context, store, config);
  const fieldOf = async (row: Ref, atom: string): Promise<string | number> => {
    if (atoms) return atoms.valueOf(row, atom, true);
    if (atom === "refname" || atom === "objectname") return atom === "refname" ? row.name : row.id;
    throw fatal(`not a git repository, but the field ${quote(atom)} requires access to object data`);
  };
  for (const { name, id, target } of flags.sort ? await sortRefs(rows, flags.sort, fieldOf, config) : rows)
    print(`${target ? `ref: ${target}\t${name}\n` : ""}${id}\t${name}\n`);
  return flags.exitCode && rows.length === 0 ? 2 : 0;
}
