import { quote } from "@packwire/bytes";
import { withSlashes } from "@packwire/fs/internal";
import { zeroId } from "@packwire/oid";
import { parseRemoteUrl } from "@packwire/protocol";
import type { DirectoryStore } from "@packwire/store";
import { parseRefFormat } from "@packwire/store/internal";
import { clone } from "packwire";
import { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { collect, describe, parse } from "../../flags/arguments.ts";
import { runHook } from "../../programs/hooks.ts";
import { connecting } from "../../remotes/connection.ts";
import { type FetchFlags, trimOptions, withFetchFlags } from "../../remotes/fetch-flags.ts";
import { printError } from "../../terminal/output.ts";

interface Flags extends FetchFlags {
  singleBranch?: boolean;
  u?: string;
  bare?: boolean;
  mirror?: boolean;
  checkout: boolean;
  tags?: boolean;
  branch?: string;
  origin?: string;
  refFormat?: string;
  config?: string[];
  template?: string;
  separateGitDir?: string;
  reference?: string[];
  referenceIfAble?: string[];
  shared?: boolean;
  dissociate?: boolean;
  rejectShallow?: boolean;
  local?: boolean;
  bundleUri?: string;
}

const command = withFetchFlags(describe("clone", "[<options>] <url> [<directory>]"))
  .option("-u <command>", "the same as --upload-pack")
  .option("--single-branch", "copy only one branch")
  .option("--no-single-branch", "copy every branch, even of a shallow history")
  .option("--reject-shallow", "fail if the remote is shallow")
  .option("--no-reject-shallow", "do not, whatever clone.rejectShallow says")
  .option("--template <directory>", "copy hooks and other files from here")
  .option("--separate-git-dir <directory>", "keep the repository here, apart from its work tree")
  .option("--reference <repository>", "borrow objects from this one", collect)
  .option("--reference-if-able <repository>", "the same, if it is there", collect)
  .option("-s, --shared", "borrow objects from the path that is cloned")
  .option("--dissociate", "copy what was borrowed")
  .option("--bundle-uri <uri>", "start from this bundle or bundle list")
  .option("-l, --local", "a path is always cloned through the protocol")
  .option("--no-local", "the same, and --shared is not applied")
  .option("--no-hardlinks", "objects are always copied")
  .option("--bare", "make a repository with no work tree")
  .option("--ref-format <format>", "files or reftable")
  .option("--mirror", "make a bare copy of every ref")
  .option("-n, --no-checkout", "leave the work tree empty")
  .option("--tags", "fetch the tags")
  .option("--no-tags", "fetch no tags, now or later")
  .option("-b, --branch <name>", "check out this branch or tag")
  .option("-o, --origin <name>", "call the remote this")
  .option("-c, --config <key=value>", "set this in the new repository", collect);

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [url = "", given]] = parse<Flags>(command, args, 1, 2);
  const bare = flags.bare || flags.mirror;
  const directory = given ?? guessDirectory(url) + (bare ? ".git" : "");
  const refFormat = flags.refFormat === undefined ? undefined : parseRefFormat(flags.refFormat);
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
    rejectShallow: flags.rejectShallow,
    template: flags.template,
    separateGitDir: flags.separateGitDir,
    workTree: bare ? undefined : context.env.GIT_WORK_TREE || undefined,
    references: flags.reference,
    optionalReferences: flags.referenceIfAble,
    borrow: flags.shared && flags.local !== false,
    dissociate: flags.dissociate,
    bundleUri: flags.bundleUri,
    refFormat,
    config: flags.config
      ?.map((setting) => /^([^=]*)(?:=(.*))?$/s.exec(setting)!)
      .map(([, key, value]) => [key!, value ?? "true"]),
  });
  try {
    return flags.checkout && !(await runPostCheckout(context, repository.store)) ? 1 : 0;
  } finally {
    await repository.close();
  }
}

async function runPostCheckout({ env, signal }: Context, store: DirectoryStore): Promise<boolean> {
  const { gitDir, workTree, hash, refs } = store;
  const { id } = await refs.resolve("HEAD");
  if (!id || workTree === undefined) return true;
  const inside = new Context({ ...env, GIT_DIR: gitDir, GIT_WORK_TREE: workTree }, [], signal);
  return runHook(inside, "post-checkout", [zeroId(hash), id, "1"]).finally(() => inside.close());
}

/** The last part of the path, without `.git`. */
function guessDirectory(url: string): string {
  // A helper's URL can have no host, and a query after the name.
  const isForHelper = /^(?!https?:|git:|ssh:|file:)[^/]+:\/\//i.test(url);
  const { text, host, path } = parseRemoteUrl(
    isForHelper ? url.replace(/\?.*/s, "").replace(":///", ":/") : withSlashes(url),
  );
  const trimmed = /^\/*(?:\.git\/*)?$/.test(path) ? host : text.replace(/[/\s]*(?:\/\.git\/*)?$/, "");
  const name = /[^/:]*$/
    .exec(trimmed)![0]
    .replace(/\.git$|\.bundle$/, "")
    .replace(/[\0- ]+/g, " ")
    .trim();
  if (/^\.{0,2}$/.test(name)) throw fatal("no directory name could be guessed: give one");
  return name;
}
