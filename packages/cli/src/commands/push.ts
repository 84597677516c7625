import { isGitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { defaultRemote, type Lease } from "@packwire/client";
import { type Config, parseBoolean } from "@packwire/config";
import { zeroId } from "@packwire/oid";
import { redactUrl } from "@packwire/protocol";
import { type PushOptions, Repository } from "packwire";
import { collect, describe, parse } from "../arguments.ts";
import { connecting } from "../connecting.ts";
import type { Context } from "../context.ts";
import { Exit, fatal } from "../exit.ts";
import { runHook } from "../hooks.ts";
import { print, printError } from "../output.ts";
import { showRemoteMessage } from "../progress.ts";
import { reportPush, shortRef } from "../ref-report.ts";
import { expandTagWords } from "./fetch.ts";

interface Flags {
  quiet?: boolean;
  verbose?: boolean;
  progress?: boolean;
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
  atomic?: boolean;
  pushOption?: string[];
  setUpstream?: boolean;
  thin?: boolean;
  signed?: string | false;
  verify?: boolean;
  receivePack?: string;
  exec?: string;
}

const command = describe("push", "[<options>] [<remote or url> [<refspec>...]]")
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
  .option(
    "--force-with-lease [ref[:expected]]",
    "force only over the expected value",
    (value, earlier?: string[]) => collect(value, earlier || []),
  )
  .option("--no-force-with-lease", "cancel the leases given before")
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
        sign: async (payload) => (await import("../signing.ts")).sign(payload, config, context),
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
  const options = connecting(context, "push", flags);
  const repository = await Repository.from(await context.store(), options);
  const remote = given ?? (await defaultRemote(repository.store, "push"));
  const { mirror, tags, followTags, prune, dryRun, force, atomic, setUpstream, thin } = flags;
  const refspecs = expandTagWords(words, (ref) => ref).map((word) => (flags.delete ? `:${word}` : word));
  const result = await repository
    .push({
      ...options,
      ...signing(flags, await context.config(), context),
      ...{ remote, refspecs, mirror, tags, followTags, prune, dryRun, force, atomic, setUpstream, thin },
      all: flags.all || flags.branches,
      forceWithLease: await Promise.all(
        (flags.forceWithLease || []).map((text) => parseLease(repository, text)),
      ),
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

  await reportPush(context, result.refs, flags);
  for (const { branch, merge } of flags.quiet ? [] : result.upstreams) {
    const upstream = `${redactUrl(remote)}/${shortRef(merge)}`;
    print(
      dryRun
        ? `Would set upstream of '${branch}' to '${shortRef(merge)}' of '${redactUrl(remote)}'\n`
        : `branch '${branch}' set up to track '${upstream}'.\n`,
    );
  }
  if (flags.porcelain)
    print(result.refs.some(({ reason }) => reason?.startsWith("atomic push fail")) ? "" : "Done\n");
  else if (!flags.quiet && result.refs.every(({ status }) => status === "up-to-date"))
    printError("Everything up-to-date\n");
  return result.ok ? 0 : 1;
}
