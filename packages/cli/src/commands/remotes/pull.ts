import { isGitError } from "@packwire/bytes";
import type { FetchIntoOptions } from "@packwire/client";
import { currentBranch } from "@packwire/client/internal";
import { redactUrl } from "@packwire/protocol";
import { hasDiverged } from "@packwire/worktree/internal";
import { Repository } from "packwire";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { tidyAfterFetch } from "../../programs/upkeep.ts";
import { connecting } from "../../remotes/connection.ts";
import { type FetchFlags, trimOptions, withFetchFlags } from "../../remotes/fetch-flags.ts";
import { reportFetch } from "../../remotes/ref-report.ts";
import { type MergeFlags, mergeOptionsOf, withMergeFlags } from "../../work-tree/merge-flags.ts";
import { reportMerge } from "../../work-tree/merge-report.ts";
import { openWorking } from "../../work-tree/workspace.ts";

interface Flags extends MergeFlags, FetchFlags, Pick<FetchIntoOptions, "tags" | "prune" | "unshallow"> {
  rebase?: boolean;
}

const command = withFetchFlags(
  withMergeFlags(describe("pull", "[<options>] [<remote or url> [<refspec>...]]")),
)
  .option("--no-rebase", "merge branches that have diverged")
  .option("-t, --tags", "fetch every tag")
  .option("--no-tags", "fetch no tag that is not asked for")
  .option("-p, --prune", "delete the refs whose source has gone")
  .option("--unshallow", "fetch all of a shallow history");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, [remote, ...refspecs]] = parse<Flags>(command, args);
  const [store, working] = await openWorking(context);
  const config = await context.config();
  const merging = await mergeOptionsOf(flags, context);
  const settings = ["pull.ff", "pull.rebase", `branch.${(await currentBranch(store)) ?? "HEAD"}.rebase`];
  // As in git, branches that have diverged are merged only if the user has said so.
  const isUndecided =
    flags.rebase !== false &&
    merging.fastForward === undefined &&
    settings.every((key) => config.find(key).length === 0);
  let fetched = false;
  const pulling = (await Repository.from(await context.store())).pull({
    ...working,
    ...connecting(context, "fetch", flags),
    ...trimOptions(flags),
    ...merging,
    ...{ remote, refspecs, tags: flags.tags, prune: flags.prune, unshallow: flags.unshallow },
    upkeep: false,
    rebase: flags.rebase === false ? false : undefined,
    reflogAction: context.env.GIT_REFLOG_ACTION ?? ["pull", ...args.map(redactUrl)].join(" "),
    async onFetched(result) {
      fetched = result.ok;
      await reportFetch(context, result, flags);
      const brings = result.ok && result.refs.some(({ listing }) => listing === "merge");
      if (isUndecided && brings && (await hasDiverged(store)))
        throw fatal("the branches have diverged: use --no-rebase to merge them (rebasing is not supported)");
    },
  });
  const status = await reportMerge(context, pulling, flags).catch((error) => {
    throw isGitError(error) &&
      (error.code === "not-found" || (!fetched && error.code !== "busy" && error.code !== "unsupported"))
      ? new Exit(1, error.message)
      : error;
  });
  await tidyAfterFetch(context, flags);
  return status;
}
