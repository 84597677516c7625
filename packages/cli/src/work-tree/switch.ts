import { quote } from "@packwire/bytes";
import { describeFollowing } from "@packwire/history/internal";
import { zeroId } from "@packwire/oid";
import { type CheckoutOptions, checkout, diff } from "@packwire/worktree";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { exitWith, fatal } from "../exit.ts";
import { runHook } from "../programs/hooks.ts";
import { followingOf, printTracking } from "../refs/head.ts";
import { summarize } from "../repository/commit-summary.ts";
import { pathFormatter } from "../repository/paths.ts";
import { revisionsOf } from "../repository/revisions.ts";
import { flush, print, printError } from "../terminal/output.ts";
import { openWorking } from "./workspace.ts";

/** The flags that `checkout` and `switch` share. */
export interface SwitchFlags extends Pick<CheckoutOptions, "detach" | "track" | "guess" | "force"> {
  orphan?: string;
  quiet?: boolean;
}

export function withSwitchFlags(command: Command): Command {
  return command
    .option("-d, --detach", "leave HEAD on no branch")
    .option("--orphan <branch>", "go to a new branch that has no commits")
    .option("-t, --track", "make the new branch follow its start")
    .option("--no-track", "do not")
    .option("--guess", "make a branch for a name that one remote has")
    .option("--no-guess", "do not")
    .option("-f, --force", "throw local changes away")
    .option("-q, --quiet", "print only errors");
}

/** Switches, and says so. `names` are those of the flags that make a branch and that reset one. */
export async function switchAndReport(
  context: Context,
  target: string | null | undefined,
  flags: SwitchFlags,
  names: (string | undefined)[],
  detach: boolean | undefined,
): Promise<number> {
  const [store, working] = await openWorking(context);
  const given = [...names, flags.orphan].filter((name) => name !== undefined);
  if (given.length + Number(Boolean(flags.detach)) > 1)
    throw fatal("only one of the flags that make a branch or detach HEAD can be given");
  const create =
    given[0] ??
    (flags.track === undefined
      ? undefined
      : /^(?:refs\/)?(?:remotes\/)?[^/]+\/(.+)$/s.exec(target ?? "")?.[1]);
  if (flags.track !== undefined && create === undefined) throw fatal("missing branch name");
  const before = await store.refs.resolve("HEAD");
  const options = {
    ...working,
    ...flags,
    create,
    reset: names[1] !== undefined,
    orphan: flags.orphan !== undefined,
    detach: flags.detach ?? detach,
  };
  const { branch, id, created, tracking } = await checkout(store, target, options).catch(
    exitWith(1, "local-changes", "conflict"),
  );

  if (!flags.quiet) {
    const moved = !flags.force && before.id && (target !== undefined || create === undefined);
    const from = moved && (id ?? (target === null ? undefined : before.id));
    const { changes = [] } = from
      ? await diff(store, { ...working, onIndexWritten: undefined, from, renames: false })
      : {};
    const showPath = await pathFormatter(context);
    for (const { status, path } of changes) print(`${status}\t${showPath(path)}\n`);
    if (branch) printTracking(branch, tracking);
    flush();
    if (!branch) printError(`HEAD is now at ${await summarize(context, id!)}\n`);
    else
      printError(
        `${created ? "Switched to a new branch" : `refs/heads/${branch}` === before.name ? "Already on" : "Switched to branch"} ${quote(branch)}\n`,
      );
    const following = !created && id && (await followingOf(context, branch, id));
    if (following) print(describeFollowing(following));
  }
  const zero = zeroId(store.hash);
  // A branch with no commits is reported by the commit whose files it starts with.
  const start =
    !id && before.id && target !== null
      ? await (await revisionsOf(context)).resolve(`${target ?? before.id}^{commit}`)
      : id;
  return (await runHook(context, "post-checkout", [before.id ?? zero, start ?? zero, "1"])) ? 0 : 1;
}
