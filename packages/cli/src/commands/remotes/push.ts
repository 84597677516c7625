import { isGitError, quote } from "@packwire/bytes";
import { defaultRemote, type Lease } from "@packwire/client";
import { expandGroups } from "@packwire/client/internal";
import { type Config, parseBoolean } from "@packwire/config";
import { zeroId } from "@packwire/oid";
import { redactUrl } from "@packwire/protocol";
import { type PushOptions, Repository } from "packwire";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { collect, describe, parse } from "../../flags/arguments.ts";
import { runHook } from "../../programs/hooks.ts";
import { type ConnectFlags, connecting, withFamilyFlags } from "../../remotes/connection.ts";
import { eachRemote } from "../../remotes/each-remote.ts";
import { recursionOf } from "../../remotes/fetch-flags.ts";
import { reportPush, shortRef } from "../../remotes/ref-report.ts";
import { enterWorkTree } from "../../remotes/relative-paths.ts";
import { print, printError } from "../../terminal/output.ts";
import { showRemoteMessage } from "../../terminal/progress.ts";
import { expandTagWords } from "./fetch.ts";

interface Flags extends ConnectFlags {
  verbose?: boolean;
  porcelain?: boolean;
  repo?: string;
  all?: boolean;
  branches?: boolean;
  mirror?: boolean;
  tags?: boolean;
  followTags?: boolean;
  delete?: boolean;
  prune?: boolean;
  dryRun?: boolean;
  force?: boolean;
  forceWithLease?: string[] | false;
  forceIfIncludes?: boolean;
  recurseSubmodules?: string | false;
  atomic?: boolean;
  pushOption?: string[];
  setUpstream?: boolean;
  thin?: boolean;
  signed?: string | false;
  verify?: boolean;
  receivePack?: string;
  exec?: string;
}

const command = withFamilyFlags(describe("push", "[<options>] [<remote, group or url> [<refspec>...]]"))
  .option("-q, --quiet", "print only errors")
  .option("-v, --verbose", "list the refs that are up to date too")
  .option("--progress", "show progress even if standard error is not a terminal")
  .option("--no-progress", "show no progress")
  .option("--porcelain", "print a line for each ref on standard output")
  .option("--repo <remote>", "push here, unless an operand says otherwise")
  .option("--all", "push every branch")
  .option("--branches", "the same")
  .option("--mirror", "make the remote's refs the same as these")
  .option("--tags", "push every tag")
  .option("--follow-tags", "push the annotated tags of what is pushed")
  .option("--no-follow-tags", "do not, whatever push.followTags says")
  .option("-d, --delete", "delete these refs")
  .option("--prune", "delete the remote refs that are not here")
  .option("-n, --dry-run", "send nothing")
  .option("-f, --force", "allow updates that are not fast-forwards")
  .option("--no-force", "cancel an earlier --force")
  .option(
    "--force-with-lease [ref[:expected]]",
    "force only over the expected value",
    (value, earlier?: string[]) => collect(value, earlier || []),
  )
  .option("--no-force-with-lease", "cancel the leases given before")
  .option("--force-if-includes", "and only over commits that the local branch has had")
  .option("--no-force-if-includes", "do not check that, whatever push.useForceIfIncludes says")
  .option(
    "--recurse-submodules <check|on-demand|no>",
    "refused if the push changes a submodule that is checked out",
  )
  .option("--no-recurse-submodules", "leave submodules alone")
  .option("--atomic", "have the server update every ref or none")
  .option("--no-atomic", "do not")
  .option("-o, --push-option <text>", "pass this to the server's hooks", collect)
  .option("-u, --set-upstream", "make each branch follow its destination")
  .option("--thin", "use bases that only the server has")
  .option("--no-thin", "send a whole pack")
  .option("--signed [yes|no|if-asked]", "sign the push")
  .option("--no-signed", "do not, whatever push.gpgSign says")
  .option("--verify", "run the pre-push hook")
  .option("--no-verify", "do not")
  .option("--receive-pack <command>", "run this as the server's side")
  .option("--exec <command>", "the same");

async function parseLease(repository: Repository, text: string): Promise<Lease> {
  const [ref, expected] = text.split(/:(.*)/s);
  if (expected === undefined) return ref ? { ref } : {};
  return { ref, expected: expected === "" ? null : await repository.resolve(expected) };
}

function signing(
  flags: Flags,
  config: Config,
  context: Context,
): Pick<PushOptions, "sign" | "signOnlyIfAsked"> {
  const setting =
    flags.signed === undefined
      ? config.getBooleanOr("push.gpgSign", "if-asked")
      : flags.signed !== false &&
        (flags.signed === "if-asked" ? flags.signed : parseBoolean(flags.signed || "yes"));
  if (setting === undefined && flags.signed) throw fatal(`bad signed argument: ${quote(flags.signed)}`);
  return setting
    ? {
        sign: async (payload) => (await import("../../programs/signer.ts")).sign(payload, config, context),
        signOnlyIfAsked: setting === "if-asked",
      }
    : {};
}

function prePushHook(context: Context, remote: string): PushOptions["beforePush"] {
  return async (updates, url) => {
    const zero = zeroId((await context.store()).hash);
    const lines = updates.map(
      ({ source = "(delete)", destination, newId = zero, oldId = zero }) =>
        `${source} ${newId} ${destination} ${oldId}\n`,
    );
    if (!(await runHook(context, "pre-push", [redactUrl(remote), url], lines.join("")))) {
      throw new Exit(1, `failed to push some refs to ${quote(url)}`);
    }
  };
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [given = flags.repo, ...words]] = parse<Flags>(command, args);
  if (
    flags.delete &&
    (words.length === 0 || words.some((word) => word === "" || word.includes(":")) || flags.tags)
  ) {
    throw fatal("--delete takes plain ref names, and no other choice of refs");
  }
  await enterWorkTree(context, given);
  const repository = await Repository.from(await context.store(), connecting(context, "push", flags));
  const remotes =
    given === undefined
      ? [await defaultRemote(repository.store, "push")]
      : expandGroups(await context.config(), [given]);
  if (flags.atomic && remotes.length > 1) throw fatal("--atomic can only be used when pushing to one remote");
  const refspecs = expandTagWords(words, (ref) => ref).map((word) => (flags.delete ? `:${word}` : word));
  return eachRemote(remotes, "push to", (remote) => push(context, repository, remote, refspecs, flags));
}

async function push(
  context: Context,
  repository: Repository,
  remote: string,
  refspecs: readonly string[],
  flags: Flags,
): Promise<boolean> {
  const { mirror, tags, followTags, prune, dryRun, force, atomic, setUpstream, thin } = flags;
  const result = await repository
    .push({
      ...signing(flags, await context.config(), context),
      ...{ remote, refspecs, mirror, tags, followTags, prune, dryRun, force, atomic, setUpstream, thin },
      all: flags.all || flags.branches,
      forceWithLease: await Promise.all(
        (flags.forceWithLease || []).map((text) => parseLease(repository, text)),
      ),
      forceIfIncludes: flags.forceIfIncludes,
      recurseSubmodules: recursionOf(flags.recurseSubmodules, "check", "on-demand"),
      pushOptions: flags.pushOption,
      remoteProgram: flags.receivePack ?? flags.exec,
      onMessage: showRemoteMessage,
      beforePush: flags.verify === false ? undefined : prePushHook(context, remote),
    })
    .catch((error) => {
      throw isGitError(error, "invalid-refspec") && !error.message.startsWith("invalid")
        ? new Exit(1, error.message)
        : error;
    });

  await reportPush(context, result, flags);
  for (const { branch, merge } of flags.quiet ? [] : result.upstreams) {
    const rebases = /^(?:always|remote)$/.test((await context.config()).get("branch.autoSetupRebase") ?? "");
    const upstream = `${redactUrl(remote)}/${shortRef(merge)}`;
    print(
      dryRun
        ? `Would set upstream of '${branch}' to '${shortRef(merge)}' of '${redactUrl(remote)}'\n`
        : `branch '${branch}' set up to track '${upstream}'${rebases ? " by rebasing" : ""}.\n`,
    );
  }
  if (flags.porcelain)
    print(
      result.error || result.refs.some(({ reason }) => reason?.startsWith("atomic push fail"))
        ? ""
        : "Done\n",
    );
  else if (!flags.quiet && result.ok && result.refs.every(({ status }) => status === "up-to-date"))
    printError("Everything up-to-date\n");
  return result.ok;
}
