import { GitError, quote } from "@packwire/bytes";
import { createBranch, deleteBranch, renameBranch, setUpstream } from "@packwire/graph";
import { expandShorthand } from "@packwire/graph/internal";
import { matchingShortNames } from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import { isFullRefName } from "@packwire/refs";
import type { Ref, Store } from "@packwire/store";
import { findBranchUses } from "@packwire/store/internal";
import { asReplaced } from "@packwire/walk/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, oneOf, usageOf } from "../../flags/arguments.ts";
import { atomsOf, refFormatter } from "../../refs/fields.ts";
import { describeDetached, printTracking } from "../../refs/head.ts";
import { chooseRefs, type ListingFlags, parseListing, withListingFlags } from "../../refs/list-flags.ts";
import { idFormatter } from "../../repository/revisions.ts";
import { print, printText, reportFailure } from "../../terminal/output.ts";
import { viewProgress } from "../../work-tree/status-progress.ts";

interface Flags {
  list?: boolean;
  all?: boolean;
  remotes?: boolean;
  verbose?: number;
  quiet?: boolean;
  showCurrent?: boolean;
  force?: boolean;
  track?: boolean;
  delete?: boolean;
  D?: boolean;
  move?: boolean;
  M?: boolean;
  setUpstreamTo?: string;
  unsetUpstream?: boolean;
}

const command = withListingFlags(
  describe(
    "branch",
    "[<options>] [<pattern>...] | [-f] <name> [<start>] | -d <name>... | -m [<old>] <new> | -u <upstream> [<name>]",
  ),
)
  .option("-l, --list", "list the branches")
  .option("-a, --all", "the remote-tracking ones too")
  .option("-r, --remotes", "only those")
  .option(
    "-v, --verbose",
    "with their commits, and twice with their upstreams",
    (_, count = 0) => Number(count) + 1,
  )
  .option("-q, --quiet", "print only errors")
  .option("--show-current", "print the current branch")
  .option("-f, --force", "move, replace or delete whatever is lost")
  .option("-t, --track", "make the new branch follow its start")
  .option("--no-track", "do not")
  .option("-d, --delete", "delete merged branches")
  .option("-D", "delete any")
  .option("-m, --move", "rename a branch")
  .option("-M", "even over another")
  .option("-u, --set-upstream-to <upstream>", "make a branch follow this")
  .option("--unset-upstream", "make it follow nothing");

async function list(patterns: string[], flags: Flags & ListingFlags, context: Context): Promise<void> {
  const store = await context.store();
  const config = await context.config();
  const atoms = atomsOf(context, store, config);
  const head = await store.refs.resolve("HEAD");
  const local = flags.all || !flags.remotes;
  const found = [
    ...(local ? await store.refs.list({ prefix: "refs/heads/" }) : []),
    ...(flags.all || flags.remotes ? await store.refs.list({ prefix: "refs/remotes/" }) : []),
  ];
  const sorted = { ...flags, sort: [...config.getAll("branch.sort"), ...(flags.sort ?? [])] };
  const detached =
    local && head.name === "HEAD" && patterns.length === 0
      ? await chooseRefs(context, [{ name: "HEAD", id: head.id! }], sorted, atoms)
      : [];
  const refs = [
    ...detached,
    ...(await chooseRefs(context, matchingShortNames(found, patterns, flags.ignoreCase), sorted, atoms)),
  ];
  const noBranch =
    detached.length > 0
      ? `(${(await viewProgress(context)).label ?? (await describeDetached(context)) ?? "no branch"})`
      : "";
  if (flags.format !== undefined) {
    const format = refFormatter(flags.format, atoms);
    for (const ref of refs)
      printText(`${await format(ref.name === "HEAD" ? { ...ref, name: noBranch } : ref)}\n`);
    return;
  }

  const labelOf = ({ name }: Ref): string =>
    name === "HEAD" ? noBranch : name.replace(flags.all ? /^refs\/(?:heads\/)?/ : /^refs\/[^/]+\//, "");
  const width = refs.reduce((widest, ref) => Math.max(widest, labelOf(ref).length), 0);
  const elsewhere = (await findBranchUses(store.fs, store.commonDir)).flatMap(({ branch, use }) =>
    use === "head" ? branch : [],
  );
  const tracking =
    (flags.verbose ?? 0) > 1
      ? "%(if)%(upstream)%(then)[%(upstream:short)%(if)%(upstream:track)%(then): %(upstream:track,nobracket)%(end)] %(end)"
      : "%(if)%(upstream:track)%(then)%(upstream:track) %(end)";
  const details = refFormatter(
    `%(if)%(symref)%(then) -> %(symref:short)${flags.verbose ? `%(else) %(objectname:short) ${tracking}%(subject)` : ""}%(end)`,
    atoms,
  );
  for (const ref of refs)
    printText(
      `${ref.name === head.name ? "*" : elsewhere.includes(ref.name) ? "+" : " "} ${labelOf(ref).padEnd(flags.verbose ? width : 0)}${await details(ref)}\n`,
    );
}

async function deleteTrackingBranch({ refs }: Store, name: string): Promise<ObjectId> {
  const ref = `refs/remotes/${name}`;
  const id = isFullRefName(ref) && (await refs.resolve(ref)).id;
  if (!id) throw new GitError("not-found", `the remote-tracking branch ${quote(name)} does not exist`);
  await refs.update([{ name: ref, value: null, expected: id, noDeref: true }]);
  return id;
}

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, operands, isFiltered] = parseListing<Flags>(command, args);
  const action = oneOf(
    flags,
    "list",
    "showCurrent",
    "delete",
    "D",
    "move",
    "M",
    "setUpstreamTo",
    "unsetUpstream",
  );
  const store = await context.store();
  const current = /^refs\/heads\/(.*)/s.exec((await store.refs.resolve("HEAD")).name)?.[1];
  const nameOf = async (word: string | undefined): Promise<string> => {
    const name =
      word === undefined || word === "HEAD"
        ? current
        : await expandShorthand(store, word === "-" ? "@{-1}" : word);
    if (name === undefined) throw fatal("HEAD is not on any branch");
    return name;
  };
  const force = flags.force || flags.D || flags.M;
  let status = 0;

  if (action === "showCurrent") print(current ? `${current}\n` : "");
  else if (action === "list" || (!action && (isFiltered || operands.length === 0)))
    await list(operands, flags, context);
  else if (action === "delete" || action === "D") {
    if (operands.length === 0) throw fatal("branch name required");
    const showId = await idFormatter(context, "");
    for (const word of operands) {
      status |= await reportFailure(async () => {
        const name = await nameOf(word);
        const id = await (flags.remotes
          ? deleteTrackingBranch(store, name)
          : deleteBranch(await asReplaced(store, context.env), name, { force }));
        if (!flags.quiet)
          print(
            `Deleted ${flags.remotes ? "remote-tracking " : ""}branch ${name} (was ${await showId(id)}).\n`,
          );
      });
    }
  } else if (action === "move" || action === "M") {
    if (operands.length < 1 || operands.length > 2) throw fatal("a rename takes one name or two");
    await renameBranch(store, await nameOf(operands.at(-2)), operands.at(-1)!, { force });
  } else if (action) {
    if (operands.length > 1) throw fatal("too many arguments");
    const name = await nameOf(operands[0]);
    const tracking = await setUpstream(store, name, flags.setUpstreamTo ?? null);
    if (!flags.quiet) printTracking(name, tracking);
  } else {
    if (operands.length > 2) throw usageOf(command);
    if (flags.all || flags.remotes) throw fatal("-a and -r do not take a branch name: use --list");
    const { tracking } = await createBranch(store, operands[0]!, {
      start: operands[1],
      force,
      track: flags.track,
    });
    if (!flags.quiet) printTracking(operands[0]!, tracking);
  }
  return status;
}
