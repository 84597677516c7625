import { escapeControls, isGitError } from "@packwire/bytes";
import { redactUrl } from "@packwire/protocol";
import { Repository } from "packwire";
import { collect, describe, parse } from "../arguments.ts";
import { connecting } from "../connecting.ts";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { depthOf, type FetchFlags, trimOptions, withFetchFlags } from "../fetch-flags.ts";
import { flush, print, printError } from "../output.ts";
import { reportFetch } from "../ref-report.ts";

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
}

const command = withFetchFlags(describe("fetch", "[<options>] [<remote or url> [<refspec>...]]"))
  .option("--all", "fetch from every remote")
  .option("-m, --multiple", "take each operand as a remote")
  .option("-a, --append", "add to FETCH_HEAD")
  .option("--atomic", "update every ref or none")
  .option("-f, --force", "allow updates that are not fast-forwards")
  .option("-t, --tags", "fetch every tag")
  .option("-n, --no-tags", "fetch no tag that is not asked for")
  .option("-p, --prune", "delete the refs whose source has gone")
  .option("--no-prune", "do not, whatever the configuration says")
  .option("-P, --prune-tags", "with --prune: tags too")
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
  .option("--no-recurse-submodules", "submodules are never fetched")
  .option("--no-auto-gc", "gc is never run");

/** `tag v1` is short for a refspec. */
export function expandTagWords(words: readonly string[], form: (ref: string) => string): string[] {
  const refspecs: string[] = [];
  for (let i = 0; i < words.length; i++) {
    if (words[i] === "tag" && i + 1 === words.length) throw fatal("you need to specify a tag name");
    refspecs.push(words[i] === "tag" ? form(`refs/tags/${words[++i]}`) : words[i]!);
  }
  return refspecs;
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, operands] = parse<Flags>(command, args);
  if (flags.all && operands.length > 0) throw fatal("fetch --all does not take a repository argument");
  const repository = await Repository.from(await context.store());
  const config = await repository.store.readConfig();
  const group = (name: string): string[] =>
    config.entries.flatMap(({ key, value }) =>
      key === `remotes.${name.toLowerCase()}` ? (value?.match(/\S+/g) ?? []) : [],
    );
  const named = flags.all
    ? config.subsections("remote").filter((name) => !config.getBoolean(`remote.${name}.skipFetchAll`))
    : operands
        .slice(0, flags.multiple ? undefined : 1)
        .flatMap((name) => (group(name).length > 0 ? group(name) : name));
  const remotes = flags.all || named.length > 0 ? named : [undefined];
  if (remotes[0] === undefined && config.subsections("remote").length === 0) return 0;

  let status = 0;
  for (const [index, remote] of remotes.entries()) {
    if (remotes.length > 1 && !flags.quiet && !flags.porcelain) print(`Fetching ${remote}\n`);
    flush();
    const { atomic, force, tags, prune, pruneTags, dryRun, unshallow, updateShallow, refetch, updateHeadOk } =
      flags;
    try {
      const result = await repository.fetch({
        ...connecting(context, "fetch", flags),
        ...trimOptions(flags),
        ...{
          remote,
          atomic,
          force,
          tags,
          prune,
          pruneTags,
          dryRun,
          unshallow,
          updateShallow,
          refetch,
          updateHeadOk,
        },
        refspecs: flags.multiple ? [] : expandTagWords(operands.slice(1), (ref) => `${ref}:${ref}`),
        refmap: flags.refmap?.filter(Boolean),
        deepen: depthOf(flags.deepen),
        fetchHead: flags.writeFetchHead !== false && !dryRun && (flags.append || index > 0 ? "append" : true),
        reflogAction: context.env.GIT_REFLOG_ACTION ?? ["fetch", ...args.map(redactUrl)].join(" "),
      });
      await reportFetch(context, result, flags);
      if (!result.ok) status = 1;
    } catch (error) {
      if (remotes.length === 1 || !isGitError(error) || error.code === "aborted") throw error;
      printError(`error: could not fetch ${remote}: ${escapeControls(error.message)}\n`);
      status = 1;
    }
  }
  return status;
}
