import { quote } from "@packwire/bytes";
import { allRemotes, expandGroups, isFailure } from "@packwire/client/internal";
import type { Config } from "@packwire/config";
import { redactUrl } from "@packwire/protocol";
import { type FetchOptions, Repository } from "packwire";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { collect, describe, parse } from "../../flags/arguments.ts";
import { tidyAfterFetch } from "../../programs/upkeep.ts";
import { connecting } from "../../remotes/connection.ts";
import { eachRemote } from "../../remotes/each-remote.ts";
import {
  depthOf,
  type FetchFlags,
  recursionOf,
  trimOptions,
  withFetchFlags,
} from "../../remotes/fetch-flags.ts";
import { reportFetch } from "../../remotes/ref-report.ts";
import { enterWorkTree } from "../../remotes/relative-paths.ts";
import { inputRecords } from "../../terminal/input.ts";
import { flush, print } from "../../terminal/output.ts";

interface Flags extends FetchFlags {
  all?: boolean;
  multiple?: boolean;
  append?: boolean;
  atomic?: boolean;
  force?: boolean;
  tags?: boolean;
  prune?: boolean;
  pruneTags?: boolean;
  dryRun?: boolean;
  porcelain?: boolean;
  deepen?: string;
  unshallow?: boolean;
  updateShallow?: boolean;
  refetch?: boolean;
  refmap?: string[];
  updateHeadOk?: boolean;
  writeFetchHead?: boolean;
  writeCommitGraph?: boolean;
  prefetch?: boolean;
  setUpstream?: boolean;
  stdin?: boolean;
  autoGc?: boolean;
  autoMaintenance?: boolean;
  negotiationRestrict?: string[];
  negotiationTip?: string[];
  negotiationInclude?: string[];
  recurseSubmodules?: string | false;
}

const command = withFetchFlags(describe("fetch", "[<options>] [<remote or url> [<refspec>...]]"), "-o, ")
  .option("--all", "fetch from every remote")
  .option("--no-all", "do not, whatever fetch.all says")
  .option("--stdin", "read more refspecs from standard input")
  .option("-m, --multiple", "take each operand as a remote")
  .option("-a, --append", "add to FETCH_HEAD")
  .option("--atomic", "update every ref or none")
  .option("-f, --force", "allow updates that are not fast-forwards")
  .option("-t, --tags", "fetch every tag")
  .option("-n, --no-tags", "fetch no tag that is not asked for")
  .option("-p, --prune", "delete the refs whose source has gone")
  .option("--no-prune", "do not, whatever the configuration says")
  .option("-P, --prune-tags", "fetch every tag, and with --prune prune them too")
  .option("--no-prune-tags", "do not")
  .option("--prefetch", "store the refs below refs/prefetch/")
  .option("--set-upstream", "make the current branch follow the one that is fetched")
  .option(
    "--negotiation-restrict <revision or pattern>",
    "tell the server only of what this reaches",
    collect,
  )
  .option("--negotiation-tip <revision or pattern>", "the same", collect)
  .option("--negotiation-include <revision or pattern>", "tell it of this in any case", collect)
  .option("--dry-run", "change no ref")
  .option("--porcelain", "print a line for each ref on standard output")
  .option("--deepen <n>", "fetch this many more commits of a shallow history")
  .option("--unshallow", "fetch all of a shallow history")
  .option("--update-shallow", "take history from a shallow remote")
  .option("--refetch", "fetch every object again")
  .option("--refmap <refspec>", "map to remote-tracking refs with this", collect)
  .option("-u, --update-head-ok", "allow the current branch to be updated")
  .option("--write-fetch-head", "write FETCH_HEAD")
  .option("--no-write-fetch-head", "leave FETCH_HEAD alone")
  .option("--write-commit-graph", "write a commit graph afterwards")
  .option("--no-write-commit-graph", "do not, whatever fetch.writeCommitGraph says")
  .option("--recurse-submodules [yes|no]", "refused if a submodule is checked out")
  .option("--no-recurse-submodules", "leave submodules alone")
  .option("-k, --keep", "a pack is always kept as a pack")
  .option("--auto-maintenance", "tidy the packs afterwards if they are many (the default)")
  .option("--no-auto-maintenance", "do not")
  .option("--auto-gc", "the same as --auto-maintenance")
  .option("--no-auto-gc", "do not");

/** `tag v1` is short for a refspec. */
export function expandTagWords(words: readonly string[], form: (ref: string) => string): string[] {
  const refspecs: string[] = [];
  for (let i = 0; i < words.length; i++) {
    if (words[i] === "tag" && i + 1 === words.length) throw fatal("you need to specify a tag name");
    refspecs.push(words[i] === "tag" ? form(`refs/tags/${words[++i]}`) : words[i]!);
  }
  return refspecs;
}

/** Undefined stands for the default one. */
function chooseRemotes(config: Config, flags: Flags, operands: readonly string[]): (string | undefined)[] {
  if (flags.all && operands.length > 0) throw fatal("fetch --all does not take a repository argument");
  if (operands.length === 0) {
    if (flags.all ?? config.getBoolean("fetch.all")) return allRemotes(config);
    return config.entries.some(({ key }) => /^remote\..*\.|^branch\..*\.remote$/s.test(key))
      ? [undefined]
      : [];
  }
  const remotes = expandGroups(config, flags.multiple ? operands : operands.slice(0, 1));
  const unknown = operands.find(
    (name) => remotes.includes(name) && !config.subsections("remote").includes(name),
  );
  if (flags.multiple && unknown) throw fatal(`no such remote or remote group: ${quote(redactUrl(unknown))}`);
  if (!flags.multiple && remotes.length > 1 && operands.length > 1)
    throw fatal("fetching a group and specifying refspecs does not make sense");
  return remotes;
}

function optionsOf(flags: Flags): FetchOptions {
  const { atomic, force, tags, prune, pruneTags, dryRun, unshallow, updateShallow, refetch } = flags;
  const { updateHeadOk, prefetch, setUpstream, writeCommitGraph, negotiationInclude } = flags;
  const restricted = [...(flags.negotiationRestrict ?? []), ...(flags.negotiationTip ?? [])];
  return {
    ...trimOptions(flags),
    ...{ atomic, force, tags, prune, pruneTags, dryRun, unshallow, updateShallow, refetch },
    ...{ updateHeadOk, prefetch, setUpstream, writeCommitGraph, negotiationInclude },
    negotiationRestrict: restricted.length > 0 ? restricted : undefined,
    recurseSubmodules: recursionOf(flags.recurseSubmodules, "on-demand"),
    refmap: flags.refmap?.filter(Boolean),
    deepen: depthOf(flags.deepen),
  };
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, operands] = parse<Flags>(command, args);
  await enterWorkTree(context, operands[0]);
  const repository = await Repository.from(await context.store());
  const remotes = chooseRemotes(await repository.store.readConfig(), flags, operands);
  const single = (["atomic", "stdin", "filter"] as const).find((name) => flags[name]);
  if (single && remotes.length > 1) throw fatal(`--${single} can only be used when fetching from one remote`);
  const refspecs = flags.multiple ? [] : expandTagWords(operands.slice(1), (ref) => `${ref}:${ref}`);
  if (flags.stdin) for await (const line of inputRecords(context.signal)) refspecs.push(line);

  const status = await eachRemote(remotes, "fetch", async (remote, index) => {
    if (remotes.length > 1 && !flags.quiet && !flags.porcelain) print(`Fetching ${remote}\n`);
    flush();
    const result = await repository.fetch({
      ...connecting(context, "fetch", flags),
      ...optionsOf(flags),
      remote,
      refspecs,
      upkeep: false,
      bundles: index === 0,
      fetchHead:
        flags.writeFetchHead !== false && !flags.dryRun && (flags.append || index > 0 ? "append" : true),
      reflogAction: context.env.GIT_REFLOG_ACTION ?? ["fetch", ...args.map(redactUrl)].join(" "),
    });
    await reportFetch(context, result, flags);
    return !result.refs.some(isFailure);
  });
  if (flags.autoGc !== false && flags.autoMaintenance !== false && !flags.dryRun)
    await tidyAfterFetch(context, flags);
  return status;
}
