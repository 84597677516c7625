import { readRemote } from "@packwire/client";
import { compileWildcard } from "@packwire/config";
import { redactUrl } from "@packwire/protocol";
import { isFullRefName } from "@packwire/refs";
import { listRemote } from "packwire";
import { collect, describe, parse } from "../arguments.ts";
import { connecting } from "../connecting.ts";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { print, printError } from "../output.ts";

interface Flags {
  heads?: boolean;
  branches?: boolean;
  tags?: boolean;
  refs?: boolean;
  symref?: boolean;
  quiet?: boolean;
  exitCode?: boolean;
  getUrl?: boolean;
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
  .option("--get-url", "print the URL, and do not connect");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [given, ...patterns]] = parse<Flags>(command, args.join() === "-h" ? ["--help"] : args);
  const config = await context.config();
  const branch = (await (await context.storeIfAny())?.refs.resolve("HEAD"))?.name.replace(
    /^refs\/heads\//,
    "",
  );
  const remote = given ?? (branch && config.get(`branch.${branch}.remote`)) ?? "origin";
  const {
    name: configured,
    urls: [url],
  } = readRemote(config, remote);
  if (given === undefined && configured === undefined) throw fatal("No remote configured to list refs from.");
  if (flags.getUrl) {
    print(`${url}\n`);
    return 0;
  }

  const prefixes = [
    ...(flags.heads || flags.branches ? ["refs/heads/"] : []),
    ...(flags.tags ? ["refs/tags/"] : []),
  ];
  const refs = await listRemote(remote, { ...connecting(context, "ls-remote", flags), config, prefixes });
  if (given === undefined && !flags.quiet) printError(`From ${redactUrl(url)}\n`);
  const matchers = patterns.map((pattern) => compileWildcard(`*/${pattern}`));
  const matches = (name: string): boolean =>
    matchers.length === 0 || matchers.some((test) => test(`/${name}`));
  let found = false;
  for (const { name, id, target, peeled } of refs) {
    // A name is printed as it is, so one with control characters in it must not get this far.
    if (!id || !isFullRefName(name) || (flags.refs && !name.startsWith("refs/"))) continue;
    const lines = [
      ...(matches(name) && flags.symref && target && isFullRefName(target)
        ? [`ref: ${target}\t${name}\n`]
        : []),
      ...(matches(name) ? [`${id}\t${name}\n`] : []),
      ...(peeled && !flags.refs && matches(`${name}^{}`) ? [`${peeled}\t${name}^{}\n`] : []),
    ];
    found ||= lines.length > 0;
    print(lines.join(""));
  }
  return flags.exitCode && !found ? 2 : 0;
}
