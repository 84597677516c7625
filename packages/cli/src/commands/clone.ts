import { quote } from "@packwire/bytes/internal";
import { parseRemoteUrl } from "@packwire/protocol";
import { parseRefFormat } from "@packwire/store/internal";
import { clone } from "packwire";
import { collect, describe, parse } from "../arguments.ts";
import { connecting } from "../connecting.ts";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { type FetchFlags, trimOptions, withFetchFlags } from "../fetch-flags.ts";
import { printError } from "../output.ts";

interface Flags extends FetchFlags {
  singleBranch?: boolean;
  u?: string;
  bare?: boolean;
  mirror?: boolean;
  checkout: boolean;
  tags: boolean;
  branch?: string;
  origin?: string;
  refFormat?: string;
  config?: string[];
}

const command = withFetchFlags(describe("clone", "[<options>] <url> [<directory>]"))
  .option("-u <command>", "the same as --upload-pack")
  .option("--single-branch", "copy only one branch")
  .option("--no-single-branch", "copy every branch, even of a shallow history")
  .option("--no-local", "a path is always cloned through the protocol")
  .option("--no-hardlinks", "objects are always copied")
  .option("--bare", "make a repository with no work tree")
  .option("--ref-format <format>", "files or reftable")
  .option("--mirror", "make a bare copy of every ref")
  .option("-n, --no-checkout", "leave the work tree empty")
  .option("--no-tags", "fetch no tags, now or later")
  .option("-b, --branch <name>", "check out this branch or tag")
  .option("-o, --origin <name>", "call the remote this")
  .option("-c, --config <key=value>", "set this in the new repository", collect);

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, [url = "", given]] = parse<Flags>(command, args, 1, 2);
  const bare = flags.bare || flags.mirror;
  const directory = given ?? guessDirectory(url) + (bare ? ".git" : "");
  if (!flags.quiet) printError(`Cloning into ${bare ? "bare repository " : ""}${quote(directory)}...\n`);
  const repository = await clone(url, directory, {
    ...connecting(context, "clone", { ...flags, uploadPack: flags.uploadPack ?? flags.u }),
    ...trimOptions(flags),
    singleBranch: flags.singleBranch,
    bare,
    mirror: flags.mirror,
    checkout: flags.checkout,
    tags: flags.tags,
    branch: flags.branch,
    remote: flags.origin,
    refFormat: flags.refFormat === undefined ? undefined : parseRefFormat(flags.refFormat),
    config: flags.config
      ?.map((setting) => /^([^=]*)(?:=(.*))?$/s.exec(setting)!)
      .map(([, key, value]) => [key!, value ?? "true"]),
  });
  await repository.close();
}

/** The last part of the path, without `.git`. */
function guessDirectory(url: string): string {
  const { text, host, path } = parseRemoteUrl(url);
  const trimmed = /^\/*(?:\.git\/*)?$/.test(path) ? host : text.replace(/[/\s]*(?:\/\.git\/*)?$/, "");
  const name = /[^/:]*$/
    .exec(trimmed)![0]
    .replace(/\.git$|\.bundle$/, "")
    .replace(/[\0- ]+/g, " ")
    .trim();
  if (/^\.{0,2}$/.test(name)) throw fatal("no directory name could be guessed: give one");
  return name;
}
